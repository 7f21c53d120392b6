#pragma once

#include <optional>
#include <string>

#include <boost/describe/class.hpp>
#include <boost/describe/enum.hpp>

#include "jobkeel/services/json.hpp"
#include "jobkeel/services/log_record.hpp"
#include "jobkeel/services/time.hpp"

namespace jobkeel {

enum class JobState {
  scheduled,  ///< Not yet due, or waiting for a retry.
  waiting,    ///< Behind another job with its key, or for one of its steps.
  ready,
  running,
  succeeded,
  dead,
  cancelled,
};
BOOST_DESCRIBE_ENUM(JobState, scheduled, waiting, ready, running, succeeded, dead, cancelled)

/// As WorkContext::report_progress last had it.
struct JobProgress {
  std::int64_t done = 0;
  std::int64_t total = 0;  ///< 0 if it is not known.
  std::string text;
};
BOOST_DESCRIBE_STRUCT(JobProgress, (), (done, total, text))

struct Job {
  JobId id = 0;
  std::string worker;
  JobState state = JobState::ready;
  int attempts = 0;  ///< Those used up, and the one that is running.
  Json payload;
  Json result;
  std::optional<std::string> error;  ///< Of the latest failure, until the job succeeds.
  std::string correlation_id;
  TimePoint created_at;
  TimePoint run_at;                      ///< When it is, or last was, due.
  std::optional<TimePoint> started_at;   ///< Of the latest attempt.
  std::optional<TimePoint> finished_at;  ///< Once it will not run again.
  std::optional<JobId> parent_id = {};   ///< The job whose step has added it.
  std::optional<JobProgress> progress = {};
};
BOOST_DESCRIBE_STRUCT(Job, (),
                      (id, worker, state, attempts, payload, result, error, correlation_id, created_at,
                       run_at, started_at, finished_at, parent_id, progress))

/// Names the unfinished job of a worker that has a unique key.
struct UniqueJob {
  std::string worker;
  std::string unique;
};

/// Picks jobs. What is left out does not narrow the choice.
struct JobFilter {
  std::optional<std::string> worker;
  std::optional<JobState> state;
};
BOOST_DESCRIBE_STRUCT(JobFilter, (), (worker, state))

/// How one run of a job ended. `postponed`, `interrupted`, `crashed` and `suspended` use up no attempt,
/// unless they end the job.
enum class RunOutcome { succeeded, failed, cancelled, postponed, interrupted, crashed, suspended };
BOOST_DESCRIBE_ENUM(RunOutcome, succeeded, failed, cancelled, postponed, interrupted, crashed, suspended)

/// An entry in a job's history.
struct JobRun {
  int attempt = 0;
  RunOutcome outcome = RunOutcome::succeeded;
  TimePoint started_at;
  TimePoint finished_at;  ///< For a crash, when it was found.
  std::optional<std::string> error;
  std::optional<std::string> node = {};    ///< With SQLite it is the machine, and only for a program's run.
  std::optional<double> cpu_seconds = {};  ///< Of a program, as is the next.
  std::optional<std::int64_t> peak_memory = {};  ///< In bytes.
};
BOOST_DESCRIBE_STRUCT(JobRun, (),
                      (attempt, outcome, started_at, finished_at, error, node, cpu_seconds, peak_memory))

enum class StepState {
  pending,  ///< Not begun: an undo command that is not yet needed, or a later step in YAML.
  waiting,  ///< For a time, a signal, or its turn to undo.
  running,  ///< Its children have not all finished.
  succeeded,
  dead,
  cancelled,
  timed_out,  ///< No signal came.
  skipped,
};
BOOST_DESCRIBE_ENUM(StepState, pending, waiting, running, succeeded, dead, cancelled, timed_out, skipped)

}  // namespace jobkeel
