#include "host/host.hpp"

#include <boost/asio/co_spawn.hpp>
#include <fmt/format.h>

#include "control/control_server.hpp"
#include "jobkeel/services/detail/async_dispose.hpp"
#include "jobkeel/services/detail/text.hpp"
#include "jobkeel/workers/detail/interval_trigger.hpp"
#include "jobkeel/workers/detail/registration.hpp"
#include "jobkeel/workers/detail/worker_service.hpp"
#include "operations/registration.hpp"

namespace jobkeel::detail {
namespace {

class StopWhenIdle {
 public:
  StopWhenIdle(WorkerService& workers, HostLifetime& lifetime) : workers_(workers), lifetime_(lifetime) {}

  asio::awaitable<void> run(std::stop_token /*stop*/) {
    co_await workers_.async_wait_idle();
    lifetime_.request_stop();
  }

 private:
  WorkerService& workers_;
  HostLifetime& lifetime_;
};

}  // namespace

Host::Host(const LoadedSettings& loaded, EventLoop& loop, LogSink& sink,
           const std::function<void(HostBuilder&)>& configure, Options options)
    : loaded_(loaded),
      loop_(loop),
      log_{sink, clock_, loaded.settings.log.level},
      lifetime_(log_),
      lifecycle_(loop, lifetime_, log_,
                 {loaded.settings.host.shutdown_timeout, loaded.settings.host.kill_after}),
      problems_(loaded.problems) {
  add_foundations();
  if (configure) configure(app_);
  add_engine(options);
  select_implementations();
  check_actions(loaded.settings, loaded.root, app_.commands_, problems_);
}

/// What the application's services may use, from their start to the end of their stop.
void Host::add_foundations() {
  ServiceCollection& services = app_.services_;
  add_operations(services, app_.commands_, {loaded_.settings, loop_, log_});
  add_workers(services, app_.commands_);
  services
      .on_warning(
          [log = NamedLogger(log_, "services")](std::string_view warning) { log.warn("{}", warning); })
      .add_instance(lifetime_)
      .add_instance(app_.events_)
      .add_singleton<ProgramHost>([this] { return loaded_.program_host(); })
      .add_transient<Logger>()
      .add_singleton<EventBus>()
      .add_singleton<ControlServer>();

  // The socket listens before any job is claimed. A command line that found no socket and wrote to the
  // store itself looks again afterwards: either it finds the socket then, or the first claim finds its job.
  app_.hosted_.add<ControlServer>(services, "control");
  app_.hosted_.add<EventBus>(services, "events");
}

/// What uses the application's services, and so starts after them.
void Host::add_engine(Options options) {
  ServiceCollection& services = app_.services_;
  // Triggers first, so that `at_start` always sees a job that the last daemon left unfinished.
  app_.hosted_.add<IntervalTrigger>(services, "triggers");
  app_.hosted_.add<WorkerService>(services, "workers");
  if (options.until_idle)
    app_.hosted_.add<StopWhenIdle>(services.add_singleton<StopWhenIdle>(), "until-idle");
}

void Host::select_implementations() {
  const auto& choices = loaded_.settings.services;
  for (const auto& [service, implementation] : choices) {
    const Member& written = *std::ranges::find(loaded_.root.find("services")->members, service, &Member::key);
    const std::string path = "services." + printable(service);
    try {
      if (std::ranges::count(problems_, path, &Problem::path) == 0)
        app_.services_.select(service, implementation);
    } catch (const ServiceSelectionError& error) {
      const bool in_key = error.unknown() == ServiceSelectionError::Unknown::service;
      problems_.push_back({in_key ? written.location : written.value.location, path, error.what()});
    }
  }
  if (!loaded_.environment_name.empty()) app_.services_.select_environment(loaded_.environment_name);
}

void Host::check() {
  std::string mistakes = report(problems_);
  try {
    provider_.emplace(app_.services_.build());
  } catch (const ServiceGraphError& error) {
    mistakes += (mistakes.empty() ? "" : "\n\n") + std::string(error.what());
  }
  if (!mistakes.empty()) throw ConfigurationError(mistakes);
}

int Host::run() {
  check();
  lock_.emplace(loaded_.state_folder(), loaded_.file);

  asio::co_spawn(loop_.context(), live(), [this](const std::exception_ptr& error) {
    if (error) lifetime_.report_fault("host", message_of(error));
    loop_.context().stop();
  });
  const auto keep_running = asio::make_work_guard(loop_.context());
  while (!loop_.context().stopped()) {
    try {
      loop_.context().run();
    } catch (...) {
      lifetime_.report_fault("event loop", message_of(std::current_exception()));
    }
  }

  if (!abandoned_work()) loop_.join_pool();
  NamedLogger(log_, "host").info("stopped");
  return lifetime_.faulted() ? 1 : 0;
}

asio::awaitable<void> Host::live() {
  co_await lifecycle_.run(app_.hosted_.entries(), *provider_);
  if (!abandoned_work()) co_await async_dispose(*provider_);
}

}  // namespace jobkeel::detail
