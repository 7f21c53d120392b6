#include "store/endings.hpp"

#include <fmt/format.h>

namespace jobkeel::detail {
namespace {

struct EarlierJob {
  JobId id = 0;
  std::string worker;
  JobState state = JobState::succeeded;
  Json payload;
  Json result;
  std::optional<std::string> error;
};
BOOST_DESCRIBE_STRUCT(EarlierJob, (), (id, worker, state, payload, result, error))

}  // namespace

JobState state_after(Outcome::Kind kind) {
  using enum Outcome::Kind;
  switch (kind) {
    case succeeded: return JobState::succeeded;
    case failed:
    case postponed: return JobState::scheduled;
    case dead:
    case forfeited: return JobState::dead;
    case cancelled: return JobState::cancelled;
    case suspended: return JobState::waiting;
    default: return JobState::ready;
  }
}

void add_run_told_by_job(JobWithHistory& job, std::optional<std::string> node,
                         std::vector<std::string> log_end) {
  if (job.state != JobState::succeeded || !job.started_at || !job.finished_at) return;
  if (!job.history.empty() && job.history.back().outcome == RunOutcome::succeeded) return;
  job.history.push_back({{.attempt = job.attempts,
                          .started_at = *job.started_at,
                          .finished_at = *job.finished_at,
                          .node = std::move(node)},
                         std::move(log_end)});
}

RunOutcome in_history(Outcome::Kind kind) {
  using enum Outcome::Kind;
  switch (kind) {
    case succeeded: return RunOutcome::succeeded;
    case failed:
    case dead: return RunOutcome::failed;
    case postponed: return RunOutcome::postponed;
    case cancelled: return RunOutcome::cancelled;
    case suspended: return RunOutcome::suspended;
    default: return RunOutcome::interrupted;
  }
}

std::vector<Outcome> take_refused(std::vector<Outcome>& outcomes, const Committed& committed) {
  for (const std::size_t index : committed.cancelled) outcomes[index].kind = Outcome::Kind::cancelled;
  std::vector<Outcome> refused;
  for (auto index = committed.refused.rbegin(); index != committed.refused.rend(); ++index) {
    const auto outcome = outcomes.begin() + static_cast<std::ptrdiff_t>(*index);
    refused.push_back(std::move(*outcome));
    outcomes.erase(outcome);
  }
  return refused;
}

NewJob job_after(const JobWithHistory& finished, std::string follower, const StoreRules& rules) {
  const auto embedded = [&](const Json& document) -> Json {
    if (document.text.size() <= rules.max_followed()) return json_or_string(document.text, max_nesting - 1);
    return {fmt::format(R"("left out: its {} bytes are over the {} that a follower is given")",
                        document.text.size(), rules.max_followed())};
  };
  const EarlierJob earlier{
      finished.id,   finished.worker, finished.state, embedded(finished.payload), embedded(finished.result),
      finished.error};
  NewJob job = rules.job_of_trigger(std::move(follower), {to_json(earlier)});
  job.options.correlation_id = finished.correlation_id;
  job.options.meta = finished.meta;
  return job;
}

Outcome outcome_of(const Orphan& orphan, const CrashReport& report, TimePoint now) {
  // A job that must not run twice is never given the benefit of a report, which could be a restored store's.
  if (report.started && !orphan.dies_if_interrupted &&
      !report.started->contains({orphan.lease.job.job_id, orphan.lease.number})) {
    return {.lease = orphan.lease, .kind = Outcome::Kind::released};
  }

  Outcome outcome{orphan.lease, Outcome::Kind::forfeited, orphan.started_at, now};
  if (!report.is_blameless) ++outcome.lease.crashes;
  if (orphan.cancelling) {
    outcome.kind = Outcome::Kind::cancelled;
  } else if (orphan.dies_if_interrupted) {
    outcome.error = "interrupted by a crash of the host, and not run again because of on_interrupt: dead";
  } else if (outcome.lease.crashes >= fatal_crashes) {
    outcome.error = fmt::format(
        "the host crashed or was killed {} times while this job ran, so the job is probably the cause",
        outcome.lease.crashes);
  } else {
    outcome.kind = Outcome::Kind::interrupted;
  }
  return outcome;
}

}  // namespace jobkeel::detail
