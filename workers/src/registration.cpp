#include "jobkeel/workers/detail/registration.hpp"

#include "commands/log_handler.hpp"
#include "commands/run_handler.hpp"
#include "jobkeel/services/detail/command_catalog.hpp"
#include "jobkeel/workers/detail/interval_trigger.hpp"
#include "jobkeel/workers/detail/worker_service.hpp"
#include "worker/worker.hpp"

namespace jobkeel::detail {

void add_job_queue(ServiceCollection& services) {
  services.add_singleton<WorkerCatalog>()
      .add_singleton<StoreWriter>()
      .add_singleton<JobQueue>()
      .add_alias<JobIntake, JobQueue>();
}

void add_workers(ServiceCollection& services, CommandCatalog& commands) {
  services.add_singleton<WorkerTools>([](EventLoop& loop, WorkRunner& runner, StoreWriter& writer,
                                         const Clock& clock, const HostLog& log, const ProgramHost& host) {
    return WorkerTools{loop, runner, writer, clock, {log, "worker"}, host.kill_after};
  });
  services.add_singleton<ProgramLedger>().add_singleton<WorkerService>().add_singleton<IntervalTrigger>();

  commands.add_class<RunProgram, RunHandler>(services, "run", CommandKind::action);
  commands.add_class<LogPayload, LogHandler>(services, "log", CommandKind::named);
}

}  // namespace jobkeel::detail
