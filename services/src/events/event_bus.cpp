#include "jobkeel/services/event_bus.hpp"

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/detached.hpp>

#include "jobkeel/services/detail/event_catalog.hpp"
#include "jobkeel/services/detail/text.hpp"

namespace jobkeel {

EventBus::EventBus(const detail::EventCatalog& catalog, Resolver& root, EventLoop& loop, const HostLog& log)
    : root_(root), loop_(loop), log_(log, "events"), became_idle_(loop) {
  for (const detail::Subscription& subscription : catalog.subscriptions())
    routes_.emplace(subscription.event, &subscription);
}

asio::awaitable<void> EventBus::start(std::stop_token /*stop*/) {
  // Not in the constructor, because a handler may itself take the bus.
  std::map<std::string_view, void*> handlers;
  co_await loop_.async_run([&] {
    for (const auto& [event, subscription] : routes_)
      handlers[subscription->handler_name] = subscription->resolve(root_);
  });
  for (const auto& [name, handler] : handlers) {
    Mailbox& mailbox = mailboxes_[name];
    mailbox.handler = handler;
    if (!mailbox.letters.empty()) asio::co_spawn(loop_.context(), deliver(mailbox), asio::detached);
  }
}

asio::awaitable<void> EventBus::stop(std::stop_token /*cancel*/) { return async_wait_idle(); }

asio::awaitable<void> EventBus::async_wait_idle() {
  while (unhandled_ > 0) co_await became_idle_.wait();
}

void EventBus::post(std::type_index type, std::shared_ptr<const void> event) {
  unhandled_ += routes_.count(type);
  loop_.post([this, type, event = std::move(event)] {
    for (auto [route, end] = routes_.equal_range(type); route != end; ++route) {
      Mailbox& mailbox = mailboxes_[route->second->handler_name];
      mailbox.letters.push_back({route->second, event});
      if (mailbox.handler != nullptr && mailbox.letters.size() == 1) {
        asio::co_spawn(loop_.context(), deliver(mailbox), asio::detached);
      }
    }
  });
}

asio::awaitable<void> EventBus::deliver(Mailbox& mailbox) {
  for (; !mailbox.letters.empty(); mailbox.letters.pop_front()) {
    const detail::Subscription& subscription = *mailbox.letters.front().subscription;
    const void* const event = mailbox.letters.front().event.get();
    try {
      if (subscription.handle != nullptr) {
        co_await loop_.async_run([&] { subscription.handle(mailbox.handler, event); });
      } else {
        co_await subscription.async_handle(mailbox.handler, event);
      }
    } catch (...) {
      log_.error("{} failed to handle {}: {}", subscription.handler_name, subscription.event_name,
                 detail::message_of(std::current_exception()));
    }
    if (--unhandled_ == 0) became_idle_.notify();
  }
}

}  // namespace jobkeel
