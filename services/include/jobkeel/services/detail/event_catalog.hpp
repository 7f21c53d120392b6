#pragma once

#include <deque>
#include <functional>

#include "jobkeel/services/detail/routine.hpp"
#include "jobkeel/services/log_record.hpp"

namespace jobkeel::detail {

/// One handler's interest in one event.
struct EventRoute {
  const BoxedType* event = nullptr;
  Pipeline pipeline;                            ///< Named after the handler.
  void (*construct)(Resolver& root) = nullptr;  ///< Null for a lambda.
};

/// The event handlers of a host. It is filled before the host is built.
struct EventCatalog {
  template <class Event, class Target>
  EventRoute& add(Target target, std::string name, ServiceCollection& services, std::source_location where) {
    static_assert(std::is_convertible_v<const Event*, const FirstParameter<Target>*> &&
                      !std::is_void_v<FirstParameter<Target>>,
                  "jobkeel: an event handler's first parameter is the event");
    static_assert(!std::is_same_v<Event, JobAttempt>,
                  "jobkeel: events go by their exact type; add the handler for JobDead, JobFailed and so on");
    Routine routine =
        make_routine<sink::Nothing, offer::Command<Event>>(std::move(target), services, name, where);
    return routes.emplace_back(
        EventRoute{&boxed_type<Event>, {std::move(name), {{.routine = std::move(routine)}}}});
  }

  std::deque<EventRoute> routes;

  /// Sees every event as it is published, whether or not it has handlers. For tests.
  std::function<void(const Box& event)> observer;
};

}  // namespace jobkeel::detail
