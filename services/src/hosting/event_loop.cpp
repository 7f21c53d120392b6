#include "jobkeel/services/event_loop.hpp"

#include <future>
#include <optional>
#include <stdexcept>

#include <boost/asio/bind_cancellation_slot.hpp>
#include <boost/asio/co_spawn.hpp>
#include <boost/asio/dispatch.hpp>
#include <fmt/format.h>

#include "jobkeel/services/detail/thread_pool.hpp"

namespace jobkeel {

EventLoop::EventLoop() : pool_(std::make_unique<detail::ThreadPool>()) {}

EventLoop::~EventLoop() = default;

asio::awaitable<void> EventLoop::async_run(std::function<void()> work) {
  return pool_->async_run(std::move(work));
}

void EventLoop::run_to_end(asio::awaitable<void> work, const std::stop_token& stop) {
  const auto ended = std::make_shared<std::promise<std::exception_ptr>>();
  auto error = ended->get_future();
  spawn(std::move(work), stop, [ended](std::exception_ptr thrown) { ended->set_value(std::move(thrown)); });
  if (const std::exception_ptr thrown = error.get()) std::rethrow_exception(thrown);
}

void EventLoop::spawn(asio::awaitable<void> work, const std::stop_token& stop,
                      std::function<void(std::exception_ptr)> done) {
  struct Cancellation {
    asio::cancellation_signal signal;
    std::optional<std::stop_callback<std::function<void()>>> on_stop;
  };
  asio::dispatch(context_, [this, work = std::move(work), stop, done = std::move(done)]() mutable {
    const auto cancellation = std::make_shared<Cancellation>();
    // Posted, so that the coroutine is always entered, and so that only this thread touches the signal.
    cancellation->on_stop.emplace(stop, [this, weak = std::weak_ptr(cancellation)] {
      post([weak] {
        const auto alive = weak.lock();
        if (alive && alive->on_stop) alive->signal.emit(asio::cancellation_type::terminal);
      });
    });
    asio::co_spawn(
        context_, std::move(work),
        asio::bind_cancellation_slot(cancellation->signal.slot(),
                                     [cancellation, done = std::move(done)](std::exception_ptr error) {
                                       cancellation->on_stop.reset();
                                       done(std::move(error));
                                     }));
  });
}

void EventLoop::join_pool() { pool_ = std::make_unique<detail::ThreadPool>(); }

void EventLoop::refuse_blocking(std::string_view call) {
  if (!context_.get_executor().running_in_this_thread()) return;
  throw std::logic_error(fmt::format("{0}() would block the event loop; co_await async_{0}() instead", call));
}

}  // namespace jobkeel
