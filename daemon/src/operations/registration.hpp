#pragma once

#include "host/settings.hpp"
#include "jobkeel/services/detail/command_catalog.hpp"
#include "jobkeel/services/event_loop.hpp"
#include "jobkeel/services/logger.hpp"

namespace jobkeel::detail {

/// They must outlive the providers that are built with them.
struct Surroundings {
  const Settings& settings;
  EventLoop& loop;
  const HostLog& log;
};

/// Registers the operations and all that they need: the store, the job queue and the command bus. The
/// daemon and the command line both start from this.
void add_operations(ServiceCollection& services, CommandCatalog& commands, Surroundings around);

}  // namespace jobkeel::detail
