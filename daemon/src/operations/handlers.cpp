#include "operations/handlers.hpp"

#include <fmt/format.h>

#include "jobkeel/daemon/client.hpp"
#include "tracing/request_context.hpp"

namespace jobkeel::detail {

Enqueued EnqueueHandler::execute(const Enqueue& command) {
  const WorkerCatalog catalog = workers_.get();
  const std::string worker =
      command.worker ? *command.worker : catalog.worker_for(command.command.value_or(""));
  permission_.require_to_enqueue(worker);
  catalog.at(worker);

  JobOptions options = command.options;
  if (!options.correlation_id && !work_.correlation_id().empty())
    options.correlation_id = work_.correlation_id();
  if (context_.find() != nullptr) join_trace(options.meta, tracing::context_of(context_.get()));

  std::vector<NewJob> jobs;
  jobs.reserve(command.payloads.texts.size());
  for (const std::string& payload : command.payloads.texts) {
    jobs.push_back({worker, {payload}, options});
    std::optional<std::string>& key = jobs.back().options.idempotency_key;
    // Or the later jobs would pass for repeats of the first.
    if (key && jobs.size() > 1) *key += fmt::format("{}{}", Enqueue::place_separator, jobs.size());
  }

  Enqueued result;
  result.ids.reserve(jobs.size());
  for (const AddedJob& added : queue_.enqueue(std::move(jobs))) {
    result.ids.push_back(added.id);
    result.added += added.is_new ? 1 : 0;
  }
  return result;
}

Enqueued FireHandler::execute(const Fire& command, const CurrentWorkers& workers, JobQueue& queue,
                              const WorkContext& work, const RequestContext& context,
                              const Permission& permission) {
  const WorkerCatalog catalog = workers.get();
  const WorkerSettings& worker = catalog.at(command.worker);
  if (!worker.is_timed()) {
    throw InvalidCommand(fmt::format(
        "the worker {} has no schedule, every or at_start; add a job with enqueue", command.worker));
  }
  Enqueue job{
      .worker = command.worker, .payloads = {{worker.payload.text}}, .options = worker.timed_options()};
  job.options.awaited = command.awaited;
  job.options.key = timed_key(command.worker, job.options, worker.overlap);
  return EnqueueHandler(workers, queue, work, context, permission).execute(job);
}

asio::awaitable<void> ReportProgressHandler::execute(const ReportProgress& command, WorkerService* workers) {
  if (workers == nullptr || !workers->report_progress(command.id, command.attempt, command.progress))
    throw NotFound(fmt::format("this daemon is not running that attempt of job {}", command.id));
  co_return;
}

GetPayloadLimit::Result GetPayloadLimitHandler::execute(const GetPayloadLimit& command,
                                                        const CurrentWorkers& workers,
                                                        const Permission& permission) {
  permission.require(command.worker);
  const WorkerCatalog catalog = workers.get();
  catalog.at(command.worker);
  return catalog.sections().store.max_payload.bytes;
}

SignalReport SendSignalHandler::execute(const SendSignal& command, Controls& controls,
                                        const Permission& permission) {
  if (permission.is_limited())
    permission.require(command.id ? controls.existing_job(*command.id).worker : command.worker);
  const Signalled answer =
      controls.signal({command.id, command.worker, command.unique, command.signal, {command.payload}});
  return {{answer.id, answer.fate == Signalled::Fate::delivered}, answer.fate};
}

SettingsChange ReloadHandler::execute(const Reload& /*command*/, Reloader* reloader) {
  if (reloader == nullptr) throw Unavailable("no daemon is running, so there is nothing to reload");
  return reloader->reload();
}

}  // namespace jobkeel::detail
