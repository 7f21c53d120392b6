#pragma once

#include <source_location>
#include <string_view>
#include <typeindex>
#include <vector>

#include "jobkeel/services/container.hpp"
#include "jobkeel/services/detail/awaitable_traits.hpp"

namespace jobkeel::detail {

/// One handler's interest in one event, with their types erased. Exactly one way to handle is set.
struct Subscription {
  std::type_index event;
  std::string_view event_name;
  std::string_view handler_name;
  void* (*resolve)(Resolver& root) = nullptr;
  void (*handle)(void* handler, const void* event) = nullptr;
  boost::asio::awaitable<void> (*async_handle)(void* handler, const void* event) = nullptr;
};

/// The event handlers of a host. It is filled before the host is built.
class EventCatalog {
 public:
  template <class Event, class Handler>
  void add(ServiceCollection& services, std::source_location where) {
    static_assert(
        requires(Handler& handler, const Event& event) { handler.handle(event); },
        "jobkeel: give the event handler a public method handle(const Event&)");
    services.if_absent().add_singleton<Handler>(where);

    Subscription subscription{typeid(Event), type_name<Event>(), type_name<Handler>(),
                              [](Resolver& root) -> void* { return &root.get<Handler>(); }};
    const auto handle = [](void* handler, const void* event) {
      return static_cast<Handler*>(handler)->handle(*static_cast<const Event*>(event));
    };
    if constexpr (is_awaitable<decltype(handle(nullptr, nullptr))>) {
      subscription.async_handle = handle;
    } else {
      subscription.handle = handle;
    }
    subscriptions_.push_back(subscription);
  }

  const std::vector<Subscription>& subscriptions() const { return subscriptions_; }

 private:
  std::vector<Subscription> subscriptions_;
};

}  // namespace jobkeel::detail
