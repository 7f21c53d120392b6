#include "operations/status_handler.hpp"

#include <unistd.h>

#include "jobkeel/workers/detail/survey.hpp"

namespace jobkeel::detail {
namespace {

void mask_errors(DaemonStatus& daemon, const SecretMask& mask) {
  if (daemon.store_error) daemon.store_error = mask.apply(*daemon.store_error);
  if (daemon.refused_reload) daemon.refused_reload->error = mask.apply(daemon.refused_reload->error);
  for (ServiceStatus& service : daemon.services) {
    if (service.error) service.error = mask.apply(*service.error);
  }
}

}  // namespace

DaemonStatus DaemonReport::status() const {
  return {.pid = ::getpid(),
          .version = JOBKEEL_VERSION,
          .started_at = lifetime.started_at(),
          .stopping = lifetime.stop_token().stop_requested(),
          .services = lifetime.services(),
          .stuck_jobs = workers.stuck_jobs(),
          .log_losses = log.losses(),
          .refused_reload = reloader.refusal(),
          .dropped_spans = tracer.dropped()};
}

asio::awaitable<Status> GetStatusHandler::execute(const GetStatus& /*command*/, const StoreWriter& writer,
                                                  const DaemonReport* daemon) {
  Status status;
  status.warnings = workers_.get().version()->options<Warnings>();
  std::optional<std::string> read_error;
  co_await loop_.async_run([&] {
    try {
      add_survey(status, daemon != nullptr);
    } catch (const StoreError& error) {
      if (daemon == nullptr) throw;
      read_error = error.what();
    }
  });
  std::optional<TimePoint> store_failing_since;
  if (daemon != nullptr) {
    status.daemon = daemon->status();
    status.daemon->store_error = read_error;
    if (const std::optional<StoreFailure> failure = writer.failure()) {
      status.daemon->store_error = read_error.value_or(failure->error);
      store_failing_since = failure->since;
    }
    mask_errors(*status.daemon, log_.mask);
    const std::map<std::string, ProcessStatus> processes = daemon->workers.processes();
    for (WorkerStatus& worker : status.workers) {
      if (const auto pool = processes.find(worker.worker); pool != processes.end())
        worker.processes = pool->second;
    }
  }
  status.now = log_.clock.now();
  status.troubles = troubles_in(status, store_failing_since);
  co_return status;
}

void GetStatusHandler::add_survey(Status& status, bool is_daemon) {
  if (!is_daemon) controls_.catch_up();
  Survey survey = survey_workers(store_, workers_.get(),
                                 is_daemon ? Surveyor::daemon : Surveyor::command_line, log_.clock.now());
  for (auto& [name, worker] : survey.workers) {
    if (worker.reason) worker.reason = log_.mask.apply(*worker.reason);
    status.workers.push_back(static_cast<WorkerStatus&&>(worker));
  }
  status.cluster = std::move(survey.cluster);
}

}  // namespace jobkeel::detail
