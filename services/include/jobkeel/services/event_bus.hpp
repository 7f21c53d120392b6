#pragma once

#include <atomic>
#include <deque>
#include <map>
#include <memory>
#include <typeindex>

#include "jobkeel/services/detail/change.hpp"
#include "jobkeel/services/hosted_service.hpp"
#include "jobkeel/services/logger.hpp"

namespace jobkeel {

namespace detail {
class EventCatalog;
struct Subscription;
}  // namespace detail

/// Carries events to their handlers. A singleton; any thread may post.
///
/// Each handler gets its events one at a time and in order, so it needs no lock. A handler's failure is
/// logged and stops no other. The host's stop waits for the events that have been posted.
class EventBus final : public HostedService {
 public:
  EventBus(const detail::EventCatalog& catalog, Resolver& root, EventLoop& loop, const HostLog& log);

  /// Returns at once, without waiting for any handler.
  template <class Event>
  void post(Event event) {
    if (has_handlers<Event>()) post(typeid(Event), std::make_shared<const Event>(std::move(event)));
  }

  template <class Event>
  bool has_handlers() const {
    return routes_.contains(typeid(Event));
  }

  /// Returns once every event posted so far, and any that their handlers post, has been handled.
  asio::awaitable<void> async_wait_idle();

  asio::awaitable<void> start(std::stop_token stop) override;
  asio::awaitable<void> stop(std::stop_token cancel) override;

 private:
  struct Letter {
    const detail::Subscription* subscription;
    std::shared_ptr<const void> event;
  };
  struct Mailbox {
    void* handler = nullptr;
    std::deque<Letter> letters;  ///< The first is being handled.
  };

  void post(std::type_index type, std::shared_ptr<const void> event);
  asio::awaitable<void> deliver(Mailbox& mailbox);

  Resolver& root_;
  EventLoop& loop_;
  NamedLogger log_;
  std::multimap<std::type_index, const detail::Subscription*> routes_;
  std::map<std::string_view, Mailbox> mailboxes_;
  std::atomic<std::size_t> unhandled_ = 0;
  detail::Change became_idle_;
};

}  // namespace jobkeel
