#include "worker/judge.hpp"

#include <fmt/format.h>

#include "jobkeel/services/detail/text.hpp"
#include "jobkeel/services/errors.hpp"

namespace jobkeel::detail {
namespace {

constexpr std::size_t longest_error = 4096;

bool rules_out_retry(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const InvalidCommand&) {
    return true;
  } catch (...) {
    return false;
  }
}

std::string error_of(const AttemptEnd& end, const WorkerSettings& worker) {
  std::string error = end.error ? message_of(end.error) : "";
  if (end.stopped == StopReason::timeout) {
    error = fmt::format("timed out after {}{}{}", format_duration(*worker.timeout.length),
                        error.empty() ? "" : "; ", error);
  }
  error = storable(error);
  if (error.size() <= longest_error) return error;
  return fmt::format("{} … {}", first_bytes(error, longest_error / 2), last_bytes(error, longest_error / 2));
}

}  // namespace

Outcome judge(AttemptEnd end, const WorkerSettings& worker, double chance) {
  Outcome outcome{
      .lease = std::move(end.lease), .started_at = end.started_at, .finished_at = end.finished_at};
  if (end.stopped == StopReason::shutdown) {
    outcome.kind = Outcome::Kind::interrupted;
  } else if (end.stopped == StopReason::none && !end.error) {
    outcome.kind = Outcome::Kind::succeeded;
    outcome.result = std::move(end.result);
  } else {
    const auto wait = worker.retry.wait_after(outcome.lease.job.attempt, chance);
    const bool retries = wait && !(end.error && rules_out_retry(end.error));
    outcome.kind = retries ? Outcome::Kind::failed : Outcome::Kind::dead;
    if (retries) outcome.retry_at = end.finished_at + *wait;
    outcome.error = error_of(end, worker);
  }
  return outcome;
}

}  // namespace jobkeel::detail
