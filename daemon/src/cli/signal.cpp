#include <unistd.h>

#include <fmt/format.h>

#include "cli/operator.hpp"
#include "cli/output.hpp"
#include "cli/payload_input.hpp"
#include "cli/values.hpp"
#include "jobkeel/services/detail/text.hpp"
#include "jobkeel/workers/detail/controls.hpp"

namespace jobkeel::cli {
namespace {

/// The daemon knows `store.max_payload`, which is at most this.
constexpr detail::ByteSize max_signal_input{std::size_t{256} << 20U};

detail::SendSignal signal_in(const Options& options) {
  std::span words(options.words);
  const std::size_t before_name = options.worker ? 0 : 1;
  if (words.size() <= before_name || words.size() > before_name + 2 ||
      options.worker.has_value() != options.job.unique.has_value())
    throw UsageError("write signal ID NAME [JSON], or signal --worker WORKER --unique KEY NAME [JSON]");

  detail::SendSignal operation{.worker = options.worker, .unique = options.job.unique};
  try {
    if (!options.worker) operation.id = whole_number(words.front());
    words = words.subspan(before_name);
    operation.signal = utf8_text(words.front());
  } catch (const std::invalid_argument& error) {
    throw UsageError(fmt::format("{}: {}", operation.id || options.worker ? "NAME" : "ID", error.what()));
  }
  if (words.size() == 2)
    operation.payload = words[1] == "-" ? read_payload(STDIN_FILENO, max_signal_input) : words[1];
  if (const auto problem = detail::payload_problem(operation.payload, max_signal_input))
    throw UsageError(*problem + R"(; put JSON in single quotes, as in '{"name": "value"}')");
  return operation;
}

}  // namespace

int signal(const Options& options) {
  const detail::SendSignal operation = signal_in(options);
  const detail::SignalReport answer = Operator(options).execute(operation);
  const std::string refusal = detail::why_undelivered({answer.outcome, answer.id}, operation.signal);
  // A repeat is no failure, so that a script can safely send a signal again.
  if (answer.outcome > detail::Signalled::Fate::repeated) throw std::runtime_error(refusal);
  print(options.json       ? to_json<detail::SignalAnswer>(answer)
        : answer.delivered ? fmt::format("signalled job {}", answer.id)
                           : refusal);
  return 0;
}

}  // namespace jobkeel::cli
