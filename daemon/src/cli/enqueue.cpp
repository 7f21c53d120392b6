#include <unistd.h>

#include <fmt/format.h>

#include "cli/operator.hpp"
#include "cli/options.hpp"
#include "cli/output.hpp"
#include "cli/payload_input.hpp"
#include "jobkeel/workers/detail/worker_catalog.hpp"

namespace jobkeel::cli {
namespace {

std::vector<std::string> payloads_to_add(const Options& options, Operator& operations) {
  const std::string payload = options.payload.value_or(options.lines ? "-" : "{}");
  if (payload == "-") {
    const detail::ByteSize limit{operations.execute(detail::GetPayloadLimit{*options.worker})};
    return options.lines ? read_payload_lines(STDIN_FILENO, limit)
                         : std::vector{read_payload(STDIN_FILENO, limit)};
  }
  if (options.lines)
    throw UsageError("--lines reads its payloads from standard input, so it takes no JSON argument");
  // Here as well as in the operation, which could not be sent bytes that are not UTF-8.
  if (const auto problem = detail::payload_problem(payload, {payload.size()})) {
    throw UsageError(*problem + R"(; put JSON in single quotes, as in '{"name": "value"}')");
  }
  return {payload};
}

}  // namespace

int enqueue(const Options& options) {
  Operator operations(options);
  for (const JobId id :
       operations.execute(detail::Enqueue{options.worker, payloads_to_add(options, operations)})) {
    print(options.json ? fmt::format(R"({{"id":{}}})", id) : std::to_string(id));
  }
  return 0;
}

}  // namespace jobkeel::cli
