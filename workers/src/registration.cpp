#include "jobkeel/workers/detail/registration.hpp"

#include "commands/log_handler.hpp"
#include "commands/run_handler.hpp"
#include "jobkeel/services/detail/command_catalog.hpp"
#include "jobkeel/workers/detail/interval_trigger.hpp"
#include "jobkeel/workers/detail/worker_service.hpp"
#include "worker/worker.hpp"

namespace jobkeel::detail {

void add_job_queue(ServiceCollection& services) {
  services.add_singleton<WorkerCatalog>().add_singleton<StoreWriter>().add_singleton<JobQueue>();
}

void add_workers(ServiceCollection& services, CommandCatalog& commands) {
  services.add_singleton<WorkerTools>([](EventLoop& loop, CommandBus& bus, StoreWriter& writer,
                                         const Clock& clock, const HostLog& log, const ProgramHost& host) {
    return WorkerTools{loop, bus, writer, clock, {log, "worker"}, host.kill_after};
  });
  services.add_singleton<ProgramLedger>().add_singleton<WorkerService>().add_singleton<IntervalTrigger>();

  commands.add<RunProgram, RunHandler>(services, "run", Reach::configuration);
  commands.add<Json, LogHandler>(services, "log", Reach::workers);
}

}  // namespace jobkeel::detail
