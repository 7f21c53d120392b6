#pragma once

namespace jobkeel {
class ServiceCollection;
}

namespace jobkeel::detail {

class CommandCatalog;

/// Registers JobQueue and what it needs. The caller supplies Store, WorkerSections, EventLoop, HostLog and
/// Clock.
void add_job_queue(ServiceCollection& services);

/// Registers WorkerService, IntervalTrigger and the built-in commands. The caller also supplies ProgramHost.
void add_workers(ServiceCollection& services, CommandCatalog& commands);

}  // namespace jobkeel::detail
