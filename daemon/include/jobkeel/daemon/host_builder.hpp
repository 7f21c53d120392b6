#pragma once

#include <concepts>
#include <source_location>
#include <string>
#include <vector>

#include "jobkeel/services/container.hpp"
#include "jobkeel/services/detail/command_catalog.hpp"
#include "jobkeel/services/detail/event_catalog.hpp"
#include "jobkeel/services/detail/hosted_catalog.hpp"

namespace jobkeel {

namespace detail {
class Host;
}

/// What an application adds to the host. Nothing is constructed until the host starts, and the whole
/// graph is checked before that. One thread at a time may use it.
class HostBuilder {
  using Where = std::source_location;

 public:
  ServiceCollection& services() { return services_; }

  /// Makes `command: name` available to workers. For each job a Handler is built in a new scope, and its
  /// `execute(const Command&, injected...)` gets the payload. It may be a coroutine.
  template <class Command, class Handler>
  HostBuilder& add_command(std::string name, Where where = Where::current()) {
    commands_.add<Command, Handler>(services_, std::move(name), detail::Reach::workers, where);
    return *this;
  }

  /// Handler becomes a singleton whose `handle(const Event&)` gets each such event. It may be a coroutine.
  template <class Event, class Handler>
  HostBuilder& add_event_handler(Where where = Where::current()) {
    events_.add<Event, Handler>(services_, where);
    return *this;
  }

  /// Service becomes a singleton that starts before the workers and stops after them. It is either a
  /// HostedService, or a background service: any class with `run(std::stop_token)`, plain or a coroutine.
  template <class Service>
  HostBuilder& add_hosted_service(Where where = Where::current()) {
    services_.if_absent().add_singleton<Service>(where);
    hosted_.add<Service>(services_, type_name<Service>(), OnFault::stop_host, where);
    return *this;
  }

  template <class Service>
  HostBuilder& add_hosted_service(OnFault on_fault, Where where = Where::current()) {
    static_assert(!std::derived_from<Service, HostedService>,
                  "jobkeel: leave OnFault out; it is for a class with run(std::stop_token)");
    services_.if_absent().add_singleton<Service>(where);
    hosted_.add<Service>(services_, type_name<Service>(), on_fault, where);
    return *this;
  }

 private:
  friend class detail::Host;

  ServiceCollection services_;
  detail::CommandCatalog commands_;
  detail::EventCatalog events_;
  detail::HostedCatalog hosted_;
};

}  // namespace jobkeel
