#pragma once

#include <chrono>
#include <functional>

#include "jobkeel/services/subscription.hpp"
#include "jobkeel/services/time.hpp"

namespace jobkeel {

/// The time, as a singleton, so that a test can put a manual clock in its place. Any thread may call it.
class Clock {
 public:
  virtual ~Clock() = default;

  /// The time of day, for what is stored or shown.
  virtual TimePoint now() const { return std::chrono::floor<Duration>(std::chrono::system_clock::now()); }

  /// For intervals and timeouts: it never goes back.
  virtual SteadyTime steady_now() const { return std::chrono::steady_clock::now(); }

  /// Whoever sleeps until a time on this clock must look again when it is stepped.
  Subscription on_step(std::function<void()> listener) const { return steps_.add(std::move(listener)); }

 protected:
  void announce_step() { steps_.notify(); }

 private:
  mutable detail::Listeners steps_;
};

}  // namespace jobkeel
