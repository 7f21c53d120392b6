#pragma once

#include "jobkeel/workers/detail/store_queries.hpp"
#include "jobkeel/workers/detail/store_rules.hpp"

/// What every store makes of the end of a run.

namespace jobkeel::detail {

/// One that is not final gives way to a cancel.
JobState state_after(Outcome::Kind kind);

RunOutcome in_history(Outcome::Kind kind);

/// A success is a job's last run, and the job's own row has its attempt and its times. So it gets a row in
/// `runs` only if there is more to say.
inline bool is_told_by_job(const Outcome& outcome) {
  return outcome.kind == Outcome::Kind::succeeded && !outcome.usage;
}

/// Completes a history that was read from `runs`.
void add_run_told_by_job(JobWithHistory& job, std::optional<std::string> node,
                         std::vector<std::string> log_end);

/// PostgreSQL's functions spell out both. The second bounds one transaction.
inline constexpr std::string_view expiry_error = "expired before it could start";
inline constexpr int max_expired_jobs = 2000;

/// For a column that only some ends have.
template <class T>
std::optional<T> only_if(bool condition, T value) {
  return condition ? std::optional(value) : std::nullopt;
}

/// Makes a commit's outcomes what the store has kept: those that a cancel overtook become cancelled, and
/// those that it refused are taken out and returned.
std::vector<Outcome> take_refused(std::vector<Outcome>& outcomes, const Committed& committed);

/// The job that tells `follower` of the finished one.
NewJob job_after(const JobWithHistory& finished, std::string follower, const StoreRules& rules);

/// A job that was left running by a daemon that has died.
struct Orphan {
  Lease lease;
  TimePoint started_at;
  bool cancelling = false;
  bool dies_if_interrupted = false;
};

/// A job that had not started is released. Any other is ready again, unless it was being cancelled, dies if
/// interrupted, or reaches `fatal_crashes`. The outcome's lease has the job's new count of crashes.
Outcome outcome_of(const Orphan& orphan, const CrashReport& report, TimePoint now);

}  // namespace jobkeel::detail
