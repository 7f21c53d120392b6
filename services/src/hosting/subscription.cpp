#include "jobkeel/services/subscription.hpp"

#include <mutex>
#include <vector>

#include "jobkeel/services/errors.hpp"

namespace jobkeel {

struct Subscription::Listener {
  std::function<void()> call;
  std::recursive_mutex running;
  bool ended = false;
};

Subscription::~Subscription() {
  if (!listener_) return;
  const std::lock_guard lock(listener_->running);
  listener_->ended = true;
}

namespace detail {

struct Listeners::List {
  std::mutex mutex;
  std::vector<std::weak_ptr<Subscription::Listener>> listeners;
};

Listeners::Listeners() : list_(std::make_unique<List>()) {}

Listeners::~Listeners() = default;

Subscription Listeners::add(std::function<void()> listener) {
  Subscription subscription;
  subscription.listener_ = std::make_shared<Subscription::Listener>();
  subscription.listener_->call = std::move(listener);

  const std::lock_guard lock(list_->mutex);
  auto& listeners = list_->listeners;
  if (listeners.size() == listeners.capacity())
    std::erase_if(listeners, [](const auto& weak) { return weak.expired(); });
  listeners.emplace_back(subscription.listener_);
  return subscription;
}

void Listeners::notify() {
  std::unique_lock list_lock(list_->mutex);
  const auto listeners = list_->listeners;
  list_lock.unlock();

  std::vector<std::exception_ptr> errors;
  for (const auto& weak : listeners) {
    const auto listener = weak.lock();
    if (!listener) continue;
    try {
      const std::lock_guard lock(listener->running);
      if (!listener->ended) listener->call();
    } catch (...) {
      errors.push_back(std::current_exception());
    }
  }
  throw_all(std::move(errors));
}

}  // namespace detail
}  // namespace jobkeel
