#pragma once

#include <utility>

#include <boost/asio/as_tuple.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/use_awaitable.hpp>

#include "jobkeel/services/event_loop.hpp"

namespace jobkeel::detail {

/// A condition variable for coroutines: `while (!ready) co_await change.wait();`. Event loop only.
class Change {
 public:
  explicit Change(EventLoop& loop) : timer_(loop.context(), asio::steady_timer::time_point::max()) {}

  void notify() { timer_.cancel(); }

  asio::awaitable<void> wait() { co_await timer_.async_wait(asio::as_tuple(asio::use_awaitable)); }

  /// For a Change with one waiter. False if the deadline came first.
  asio::awaitable<bool> wait_until(asio::steady_timer::time_point deadline) {
    timer_.expires_at(deadline);
    co_await wait();
    timer_.expires_at(asio::steady_timer::time_point::max());
    co_return std::chrono::steady_clock::now() < deadline;
  }

 private:
  asio::steady_timer timer_;
};

}  // namespace jobkeel::detail
