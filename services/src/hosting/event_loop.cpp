#include "jobkeel/services/event_loop.hpp"

#include <stdexcept>

#include <fmt/format.h>

#include "hosting/thread_pool.hpp"
#include "jobkeel/services/detail/resumption.hpp"

namespace jobkeel {

EventLoop::EventLoop() : pool_(std::make_unique<detail::ThreadPool>()) {}

EventLoop::~EventLoop() = default;

asio::awaitable<void> EventLoop::async_run(std::function<void()> work) {
  std::exception_ptr error;
  co_await detail::suspend([&](detail::Resumption resume) {
    const auto guarded = [&] {
      try {
        work();
      } catch (...) {
        error = std::current_exception();
      }
    };
    pool_->submit(guarded, [resume = std::move(resume)] { resume(nullptr); });
  });
  if (error) std::rethrow_exception(error);
}

void EventLoop::join_pool() { pool_ = std::make_unique<detail::ThreadPool>(); }

void EventLoop::refuse_blocking(std::string_view call) {
  if (!context_.get_executor().running_in_this_thread()) return;
  throw std::logic_error(fmt::format("{0}() would block the event loop; co_await async_{0}() instead", call));
}

}  // namespace jobkeel
