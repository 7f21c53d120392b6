#pragma once

#include <functional>

namespace jobkeel {

class HostBuilder;

/// The whole of a `main`: reads the command line, does what it asks, and returns the exit code.
/// `configure` is called only by the subcommands that need the application's services.
///
/// `run` takes over SIGTERM, SIGINT and SIGHUP and ignores SIGPIPE, until the process exits. If a handler or
/// a service never returns from a stop, the process exits with 1 from inside this call.
int run(int argc, char** argv, const std::function<void(HostBuilder&)>& configure = {});

}  // namespace jobkeel
