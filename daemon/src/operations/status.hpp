#pragma once

#include "jobkeel/services/host_lifetime.hpp"
#include "jobkeel/workers/detail/cluster.hpp"
#include "jobkeel/workers/detail/stuck_job.hpp"
#include "jobkeel/workers/detail/warning.hpp"
#include "jobkeel/workers/detail/worker_status.hpp"
#include "logging/log_loss.hpp"
#include "settings/settings_change.hpp"

/// The operation that answers "is all well?".

namespace jobkeel::detail {

struct DaemonStatus {
  std::int64_t pid = 0;
  std::string version;
  TimePoint started_at;
  bool stopping = false;
  std::vector<ServiceStatus> services;
  std::vector<StuckJob> stuck_jobs;
  std::optional<std::string> store_error;  ///< Until a write works again.
  std::vector<LogLoss> log_losses;
  std::optional<RefusedReload> refused_reload = {};  ///< Until a reload works.
  std::uint64_t dropped_spans = 0;
};
BOOST_DESCRIBE_STRUCT(DaemonStatus, (),
                      (pid, version, started_at, stopping, services, stuck_jobs, store_error, log_losses,
                       refused_reload, dropped_spans))

struct Trouble {
  std::string message;
  std::optional<TimePoint> since = {};
  std::optional<std::string> worker = {};
};
BOOST_DESCRIBE_STRUCT(Trouble, (), (message, since, worker))

struct Status {
  std::optional<DaemonStatus> daemon;  ///< None when no daemon is up.
  std::vector<WorkerStatus> workers;   ///< None while the store cannot be read.
  std::optional<Cluster> cluster;      ///< Of a PostgreSQL store.
  Warnings warnings;                   ///< About the configuration in force.
  std::optional<TimePoint> now = {};   ///< A daemon of version 0.1 leaves it out.
  std::vector<Trouble> troubles = {};  ///< None if all is well.
};
BOOST_DESCRIBE_STRUCT(Status, (), (daemon, workers, cluster, warnings, now, troubles))

/// All that the rest of `status` shows to be wrong: first the daemon's own troubles, then the workers'.
std::vector<Trouble> troubles_in(const Status& status, std::optional<TimePoint> store_failing_since);

struct GetStatus {
  static constexpr std::string_view name = "jobkeel.status";
  using Result = Status;
};
BOOST_DESCRIBE_STRUCT(GetStatus, (), ())

}  // namespace jobkeel::detail
