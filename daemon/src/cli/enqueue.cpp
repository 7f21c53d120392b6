#include <unistd.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/awaited_jobs.hpp"
#include "cli/operator.hpp"
#include "cli/options.hpp"
#include "cli/output.hpp"
#include "cli/payload_input.hpp"
#include "jobkeel/services/detail/trace_context.hpp"
#include "jobkeel/workers/detail/worker_catalog.hpp"

namespace jobkeel::cli {
namespace {

std::vector<std::string> payloads_to_add(const Options& options, Operator& operations, Progress& progress) {
  const std::string payload = options.payload.value_or(options.lines ? "-" : "{}");
  if (payload == "-") {
    const detail::ByteSize limit{operations.execute(detail::GetPayloadLimit{*options.worker})};
    return options.lines ? read_payload_lines(STDIN_FILENO, limit, progress)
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

detail::Enqueued add_jobs(const Options& options, Operator& operations) {
  Progress progress;
  detail::Enqueue operation{.worker = options.worker,
                            .payloads = {payloads_to_add(options, operations, progress)},
                            .options = options.job};
  operation.options.awaited = options.wait;
  const auto variable = [&](const char* name) {
    const auto found = options.sources.environment.find(name);
    return found != options.sources.environment.end() ? found->second : "";
  };
  if (const std::string inherited = variable("JOBKEEL_CORRELATION_ID");
      !options.job.correlation_id && !inherited.empty())
    operation.options.correlation_id = inherited;
  detail::join_trace(operation.options.meta,
                     detail::TraceContext::parse(variable("TRACEPARENT"), variable("TRACESTATE")));

  progress.count("storing jobs, in one commit", operation.payloads.texts.size());
  return operations.execute(operation);
}

int print_added(const detail::Enqueued& enqueued, const Options& options, Operator& operations) {
  if (options.wait) return print_ends(enqueued.ids, options.json, operations) ? 0 : 1;
  if (enqueued.ids.empty()) return 0;
  print(options.json ? fmt::format(R"({{"id":{}}})", fmt::join(enqueued.ids, "}\n{\"id\":"))
                     : fmt::to_string(fmt::join(enqueued.ids, "\n")));
  return 0;
}

}  // namespace

int enqueue(const Options& options) {
  Operator operations(options);
  const detail::Enqueued enqueued = add_jobs(options, operations);
  if (enqueued.added < enqueued.ids.size() && ::isatty(STDERR_FILENO) == 1) {
    print_error(fmt::format("job {} has that {} key already", enqueued.ids.back(),
                            options.job.unique     ? "unique"
                            : options.job.debounce ? "debounce"
                                                   : "idempotency"));
  }
  return print_added(enqueued, options, operations);
}

int fire(const Options& options) {
  Operator operations(options);
  return print_added(operations.execute(detail::Fire{*options.worker, options.wait}), options, operations);
}

}  // namespace jobkeel::cli
