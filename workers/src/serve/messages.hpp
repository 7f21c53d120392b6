#pragma once

#include <variant>

#include "jobkeel/services/binding.hpp"
#include "jobkeel/services/new_job.hpp"
#include "jobkeel/workers/job.hpp"

/// What a process of `serve` may say. docs/reference/serve-protocol.md specifies it.

namespace jobkeel::detail {

struct Ready {
  bool takes_notices = false;  ///< Of a cancel and of a drain. A plain handler would take those for jobs.
};

struct FollowUp {
  std::string worker;
  std::optional<Json> payload;
  std::optional<JobOptions> options;
};
BOOST_DESCRIBE_STRUCT(FollowUp, (), (worker, payload, options))

/// It ends the job's run.
struct Answer {
  JobId job = 0;
  Json result;
  std::vector<FollowUp> follow_ups;
  std::optional<std::string> error;
  bool is_final = false;
  std::optional<Duration> later;
};

struct LogMessage {
  std::optional<JobId> job;
  LogLevel level = LogLevel::info;
  std::string text;
};

struct ProgressMessage {
  JobId job = 0;
  JobProgress progress;
};

enum class StepVerb {
  run,
  store,
  abandon,
  start,
  sleep,
  wait,
  results,
  outcomes,
  undo,
  save,
  load,
  state,
  wait_any,
  cancel,
  skip,
  fail,
  redo_on_retry,
  catch_cancel,
};
BOOST_DESCRIBE_ENUM(StepVerb, run, store, abandon, start, sleep, wait, results, outcomes, undo, save, load,
                    state, wait_any, cancel, skip, fail, redo_on_retry, catch_cancel)

/// A call of Steps. Each verb reads some of the fields.
struct StepRequest {
  JobId job = 0;
  StepVerb verb = StepVerb::run;
  std::string name;
  Json value;
  std::vector<FollowUp> follow_ups;
  std::string worker;
  Json payload;
  std::vector<Json> payloads;
  JobOptions options;
  std::optional<Duration> duration;
  std::optional<TimePoint> until;
  std::optional<std::string> signal;
  std::optional<Duration> timeout;
  std::vector<std::string> names;
  std::string reason;
  std::optional<std::string> mistake = {};  ///< Why the request could not be read.
};

using ProcessMessage = std::variant<Ready, Answer, LogMessage, ProgressMessage, StepRequest>;

}  // namespace jobkeel::detail
