#include "operations/registration.hpp"

#include "host/state_folder.hpp"
#include "jobkeel/services/detail/command_bus.hpp"
#include "jobkeel/workers/detail/registration.hpp"
#include "operations/handlers.hpp"

namespace jobkeel::detail {
namespace {

template <class Operation, class Handler>
void add_operation(ServiceCollection& services, CommandCatalog& commands) {
  commands.add<Operation, Handler>(services, std::string(Operation::name), Reach::control_socket);
}

}  // namespace

void add_operations(ServiceCollection& services, CommandCatalog& commands, Surroundings around) {
  services.add_instance<const WorkerSections>(around.settings)
      .add_instance(around.settings.host)
      .add_instance(around.loop)
      .add_instance(around.log)
      .add_instance(around.log.clock)
      .add_instance(commands)
      .add_scoped<WorkContext>()
      .add_singleton<CommandBus>()
      .add_singleton<Store>([](const HostSettings& host) {
        create_state_folder(host.state_dir);
        return open_sqlite_store(store_file(host.state_dir));
      });
  add_job_queue(services);

  add_operation<Enqueue, EnqueueHandler>(services, commands);
  add_operation<GetPayloadLimit, GetPayloadLimitHandler>(services, commands);
  add_operation<Wake, WakeHandler>(services, commands);
  add_operation<ListJobs, ListJobsHandler>(services, commands);
  add_operation<ListLogs, ListLogsHandler>(services, commands);
  add_operation<ShowJob, ShowJobHandler>(services, commands);
  add_operation<GetStatus, GetStatusHandler>(services, commands);
}

}  // namespace jobkeel::detail
