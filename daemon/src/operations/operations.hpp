#pragma once

#include "jobkeel/services/host_lifetime.hpp"
#include "jobkeel/workers/detail/store.hpp"

/// What an operator can ask for. Each is a command with its name and its result, handled by the running
/// daemon if there is one and otherwise in the asker's own process.

namespace jobkeel::detail {

/// Adds all of the jobs or none.
struct Enqueue {
  static constexpr std::string_view name = "jobkeel.enqueue";
  using Result = std::vector<JobId>;

  std::optional<std::string> worker;
  std::vector<std::string> payloads;   ///< As strings, so that each arrives byte for byte.
  std::optional<std::string> command;  ///< In place of `worker`: the one that has this command.
};
BOOST_DESCRIBE_STRUCT(Enqueue, (), (worker, payloads, command))

/// Asks how large a payload the worker takes, before any is read.
struct GetPayloadLimit {
  static constexpr std::string_view name = "jobkeel.payload-limit";
  using Result = std::size_t;

  std::string worker;
};
BOOST_DESCRIBE_STRUCT(GetPayloadLimit, (), (worker))

/// Tells the daemon that jobs were added behind its back.
struct Wake {
  static constexpr std::string_view name = "jobkeel.wake";
  using Result = void;
};
BOOST_DESCRIBE_STRUCT(Wake, (), ())

struct ListJobs : JobQuery {
  static constexpr std::string_view name = "jobkeel.jobs";
  using Result = Page<Job>;
};
BOOST_DESCRIBE_STRUCT(ListJobs, (JobQuery), ())

struct ListLogs : LogQuery {
  static constexpr std::string_view name = "jobkeel.logs";
  using Result = Page<JobLogLine>;
};
BOOST_DESCRIBE_STRUCT(ListLogs, (LogQuery), ())

struct ShowJob {
  static constexpr std::string_view name = "jobkeel.show";
  using Result = JobWithHistory;

  JobId id = 0;
};
BOOST_DESCRIBE_STRUCT(ShowJob, (), (id))

/// `unconfigured`: the store has its jobs, but the configuration has no such worker.
enum class WorkerState { enabled, disabled, unconfigured };
BOOST_DESCRIBE_ENUM(WorkerState, enabled, disabled, unconfigured)

struct WorkerStatus {
  std::string worker;
  WorkerState state = WorkerState::unconfigured;
  std::map<std::string, std::int64_t> jobs;  ///< By state, with every state present.
};
BOOST_DESCRIBE_STRUCT(WorkerStatus, (), (worker, state, jobs))

struct DaemonStatus {
  std::int64_t pid = 0;
  std::string version;
  TimePoint started_at;
  bool stopping = false;
  std::vector<ServiceStatus> services;
};
BOOST_DESCRIBE_STRUCT(DaemonStatus, (), (pid, version, started_at, stopping, services))

struct Status {
  std::optional<DaemonStatus> daemon;  ///< None when no daemon is up.
  std::vector<WorkerStatus> workers;
};
BOOST_DESCRIBE_STRUCT(Status, (), (daemon, workers))

struct GetStatus {
  static constexpr std::string_view name = "jobkeel.status";
  using Result = Status;
};
BOOST_DESCRIBE_STRUCT(GetStatus, (), ())

}  // namespace jobkeel::detail
