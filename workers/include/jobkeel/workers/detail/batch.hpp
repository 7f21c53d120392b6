#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "jobkeel/services/new_job.hpp"
#include "jobkeel/workers/job.hpp"

/// What goes into one commit of a Store, and what comes out. All text is valid UTF-8 without NUL.

namespace jobkeel::detail {

/// A job that crashes have caught this often is a suspect, and suspects run one at a time.
inline constexpr int crashes_of_a_suspect = 2;
inline constexpr int fatal_crashes = 5;

/// The right to run a job once, and to store one outcome for it.
struct Lease {
  JobAttempt job;
  std::int64_t number = 0;  ///< Counts the job's claims, so an outcome from an earlier one is refused.
  bool suspect = false;
};

struct ClaimedJob {
  Lease lease;
  std::string payload;
  TimePoint scheduled_at;
};

struct Outcome {
  enum class Kind {
    succeeded,
    failed,     ///< Due again at `retry_at`.
    postponed,  ///< Likewise, but it has used up no attempt.
    dead,
    interrupted,
    released,  ///< Claimed ahead and never started: it leaves no history.
  };

  Lease lease;
  Kind kind = Kind::released;
  TimePoint started_at;
  TimePoint finished_at;
  TimePoint retry_at;
  Json result;
  std::optional<std::string> error;
  std::vector<NewJob> follow_ups;  ///< Added with a success, unless it is refused.
};

struct LogEntry {
  JobId job_id = 0;
  int attempt = 0;
  TimePoint time;
  LogLevel level = LogLevel::info;
  std::string logger;
  std::optional<std::string> stream;
  std::string message;
};

struct Claim {
  std::string worker;
  std::size_t limit = 0;
};

/// Applied in the order of its members, with due jobs made ready before the claims.
struct Batch {
  TimePoint now;
  std::vector<LogEntry> logs;
  std::vector<Outcome> outcomes;
  std::vector<NewJob> additions;
  std::vector<Claim> claims;
};

struct Committed {
  std::vector<std::size_t> refused;              ///< Indexes of outcomes whose lease no longer holds.
  std::vector<AddedJob> added;                   ///< One for each addition.
  std::vector<std::vector<ClaimedJob>> claimed;  ///< For each claim, in the order to run them.
  std::vector<std::string> woken;                ///< Workers whose scheduled jobs became ready.
  std::optional<TimePoint> next_due;             ///< Of the earliest job that is still scheduled.
};

}  // namespace jobkeel::detail
