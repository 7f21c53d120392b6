#pragma once

#include "jobkeel/workers/detail/store_writer.hpp"
#include "jobkeel/workers/detail/worker_catalog.hpp"
#include "jobkeel/workers/job_queue.hpp"
#include "operations/operations.hpp"

/// All are plain handlers, so they run on the pool and a slow query never holds up the event loop.

namespace jobkeel::detail {

struct EnqueueHandler {
  Enqueue::Result execute(const Enqueue& command, const WorkerCatalog& workers, JobQueue& queue,
                          const WorkContext& work);
};

struct GetPayloadLimitHandler {
  GetPayloadLimit::Result execute(const GetPayloadLimit& command, const WorkerCatalog& workers,
                                  const WorkerSections& settings);
};

struct WakeHandler {
  void execute(const Wake& /*command*/, StoreWriter& writer) { writer.wake(); }
};

struct ListJobsHandler {
  ListJobs::Result execute(const ListJobs& query, const WorkerCatalog& workers, Store& store);
};

struct ListLogsHandler {
  ListLogs::Result execute(const ListLogs& query, const WorkerCatalog& workers, Store& store);
};

struct ShowJobHandler {
  ShowJob::Result execute(const ShowJob& command, Store& store);
};

struct GetStatusHandler {
  /// `daemon` is null in the command line's own process.
  Status execute(const GetStatus& command, const WorkerCatalog& workers, Store& store,
                 const HostLifetime* daemon);
};

}  // namespace jobkeel::detail
