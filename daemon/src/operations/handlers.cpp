#include "operations/handlers.hpp"

#include <unistd.h>

#include <algorithm>

#include <fmt/format.h>

#include "jobkeel/daemon/client.hpp"

namespace jobkeel::detail {
namespace {

/// A filter may name a worker that has left the configuration, but a typing mistake must not pass for "no
/// jobs".
void require_known(const std::optional<std::string>& worker, const WorkerCatalog& workers, Store& store) {
  if (worker && std::ranges::count(store.counts(), *worker, &JobCount::worker) == 0) workers.at(*worker);
}

JobWithHistory existing_job(Store& store, JobId id) {
  auto job = store.find(id);
  if (!job) throw NotFound(fmt::format("there is no job {}", id));
  return std::move(*job);
}

}  // namespace

Enqueue::Result EnqueueHandler::execute(const Enqueue& command, const WorkerCatalog& workers, JobQueue& queue,
                                        const WorkContext& work) {
  const std::string worker =
      command.worker ? *command.worker : workers.worker_for(command.command.value_or(""));
  workers.at(worker);
  std::vector<NewJob> jobs;
  jobs.reserve(command.payloads.size());
  for (const std::string& payload : command.payloads)
    jobs.push_back(
        {.worker = worker, .payload = {payload}, .correlation_id = std::string(work.correlation_id())});

  std::vector<JobId> ids;
  ids.reserve(jobs.size());
  for (const AddedJob& added : queue.enqueue(std::move(jobs))) ids.push_back(added.id);
  return ids;
}

GetPayloadLimit::Result GetPayloadLimitHandler::execute(const GetPayloadLimit& command,
                                                        const WorkerCatalog& workers,
                                                        const WorkerSections& settings) {
  workers.at(command.worker);
  return settings.store.max_payload.bytes;
}

ListJobs::Result ListJobsHandler::execute(const ListJobs& query, const WorkerCatalog& workers, Store& store) {
  require_known(query.worker, workers, store);
  return store.jobs(query);
}

ListLogs::Result ListLogsHandler::execute(const ListLogs& query, const WorkerCatalog& workers, Store& store) {
  require_known(query.worker, workers, store);
  auto page = store.logs(query);
  if (page.items.empty() && query.job_id) existing_job(store, *query.job_id);
  return page;
}

ShowJob::Result ShowJobHandler::execute(const ShowJob& command, Store& store) {
  return existing_job(store, command.id);
}

Status GetStatusHandler::execute(const GetStatus& /*command*/, const WorkerCatalog& workers, Store& store,
                                 const HostLifetime* daemon) {
  std::map<std::string, WorkerStatus> by_name;
  for (const auto& [name, worker] : workers.all())
    by_name[name].state = worker.enabled ? WorkerState::enabled : WorkerState::disabled;
  for (const JobCount& count : store.counts())
    by_name[count.worker].jobs[std::string(name_of(count.state))] = count.count;

  Status status;
  for (auto& [name, worker] : by_name) {
    worker.worker = name;
    for (const std::string_view state : enum_names<JobState>) worker.jobs.try_emplace(std::string(state), 0);
    status.workers.push_back(std::move(worker));
  }
  if (daemon != nullptr) {
    status.daemon = {::getpid(), JOBKEEL_VERSION, daemon->started_at(), daemon->stop_token().stop_requested(),
                     daemon->services()};
  }
  return status;
}

}  // namespace jobkeel::detail
