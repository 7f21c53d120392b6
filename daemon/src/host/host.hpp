#pragma once

#include <functional>
#include <optional>

#include "host/lifecycle.hpp"
#include "host/settings.hpp"
#include "host/state_folder.hpp"
#include "jobkeel/daemon/host_builder.hpp"

namespace jobkeel::detail {

/// Puts the built-in services and the application's together, and runs them.
class Host {
 public:
  struct Options {
    bool until_idle = false;
  };

  /// Registers everything and constructs nothing. The first three arguments must outlive the host.
  Host(const LoadedSettings& loaded, EventLoop& loop, LogSink& sink,
       const std::function<void(HostBuilder&)>& configure, Options options);

  /// Throws ConfigurationError with every mistake in the configuration and in the service graph.
  void check();

  ServiceGraph graph() const { return app_.services_.graph(); }

  /// Checks, takes the state folder, and runs the event loop on this thread until the host has stopped.
  /// Returns the exit code.
  int run();

  /// Event loop only, as is the next.
  void request_stop() { lifetime_.request_stop(); }
  void cancel() { lifecycle_.cancel(); }

  /// If so, the host must not be destroyed: a thread is still running a handler in it.
  bool abandoned_work() const { return lifecycle_.abandoned_any(); }

  const HostLog& log() const { return log_; }

 private:
  void add_foundations();
  void add_engine(Options options);
  void select_implementations();
  asio::awaitable<void> live();

  const LoadedSettings& loaded_;
  EventLoop& loop_;
  Clock clock_;
  HostLog log_;
  HostLifetime lifetime_;
  Lifecycle lifecycle_;
  Problems problems_;
  HostBuilder app_;
  std::optional<StateLock> lock_;
  std::optional<ServiceProvider> provider_;
};

}  // namespace jobkeel::detail
