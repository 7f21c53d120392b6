#pragma once

#include "jobkeel/daemon/incoming_request.hpp"
#include "jobkeel/workers/detail/controls.hpp"
#include "jobkeel/workers/detail/worker_service.hpp"
#include "jobkeel/workers/job_queue.hpp"
#include "lifecycle/reloader.hpp"
#include "operations/operations.hpp"
#include "operations/permission.hpp"

/// All are plain handlers, so they run on the pool and a slow query never holds up the event loop.

namespace jobkeel::detail {

class EnqueueHandler {
 public:
  EnqueueHandler(const CurrentWorkers& workers, JobQueue& queue, const WorkContext& work,
                 const RequestContext& context, const Permission& permission)
      : workers_(workers), queue_(queue), work_(work), context_(context), permission_(permission) {}

  Enqueued execute(const Enqueue& command);

 private:
  const CurrentWorkers& workers_;
  JobQueue& queue_;
  const WorkContext& work_;
  const RequestContext& context_;
  const Permission& permission_;
};

struct FireHandler {
  Enqueued execute(const Fire& command, const CurrentWorkers& workers, JobQueue& queue,
                   const WorkContext& work, const RequestContext& context, const Permission& permission);
};

/// Unlike the others it is a coroutine, because only the event loop may reach a worker.
struct ReportProgressHandler {
  asio::awaitable<void> execute(const ReportProgress& command, WorkerService* workers);
};

struct GetPayloadLimitHandler {
  GetPayloadLimit::Result execute(const GetPayloadLimit& command, const CurrentWorkers& workers,
                                  const Permission& permission);
};

struct WakeHandler {
  void execute(const Wake& /*command*/, StoreWriter& writer) { writer.wake(); }
};

struct SendSignalHandler {
  SignalReport execute(const SendSignal& command, Controls& controls, const Permission& permission);
};

struct CancelJobsHandler {
  Changed execute(const CancelJobs& selection, Controls& controls) { return controls.cancel(selection); }
};

struct RetryJobsHandler {
  Changed execute(const RetryJobs& selection, Controls& controls) { return controls.retry(selection); }
};

struct DeleteJobsHandler {
  Changed execute(const DeleteJobs& selection, Controls& controls) {
    return controls.change(JobChange::Kind::erase, selection);
  }
};

struct SetPausedHandler {
  void execute(const SetPaused& command, Controls& controls) {
    controls.set_paused(command.worker, command.paused);
  }
};

struct ReloadHandler {
  SettingsChange execute(const Reload& command, Reloader* reloader);
};

}  // namespace jobkeel::detail
