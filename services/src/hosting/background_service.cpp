#include "jobkeel/services/detail/background_service.hpp"

#include <boost/asio/bind_cancellation_slot.hpp>
#include <boost/asio/co_spawn.hpp>

#include "jobkeel/services/backoff.hpp"
#include "jobkeel/services/detail/text.hpp"

namespace jobkeel::detail {
namespace {

constexpr Duration first_restart_wait = std::chrono::seconds(1);
constexpr Duration longest_restart_wait = std::chrono::minutes(1);

bool is_cancellation(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const boost::system::system_error& failure) {
    return failure.code() == asio::error::operation_aborted;
  } catch (...) {
    return false;
  }
}

}  // namespace

BackgroundService::BackgroundService(std::string_view name, Body body, OnFault on_fault, EventLoop& loop,
                                     HostLifetime& lifetime, const HostLog& log)
    : name_(name),
      body_(std::move(body)),
      on_fault_(on_fault),
      loop_(loop),
      lifetime_(lifetime),
      log_(log, "host"),
      changed_(loop) {}

asio::awaitable<void> BackgroundService::start(std::stop_token /*stop*/) {
  running_ = true;
  asio::co_spawn(
      loop_.context(), supervise(),
      asio::bind_cancellation_slot(cancellation_.slot(), [this](std::exception_ptr e) { ended(e); }));
  // A stop straight after the start must still find that the body was entered.
  while (!begun_) co_await changed_.wait();
}

void BackgroundService::stop_intake(std::stop_token /*cancel*/) {
  stop_.request_stop();
  if (running_) cancellation_.emit(asio::cancellation_type::terminal);
}

asio::awaitable<void> BackgroundService::stop(std::stop_token /*cancel*/) {
  while (running_) co_await changed_.wait();
}

asio::awaitable<void> BackgroundService::supervise() {
  begun_ = true;
  changed_.notify();

  const std::stop_token stop = stop_.get_token();
  asio::steady_timer pause(loop_.context());
  for (int failures = 1;; ++failures) {
    const auto began = std::chrono::steady_clock::now();
    std::string cause;
    try {
      co_return co_await body_(stop);
    } catch (...) {
      if (on_fault_ == OnFault::stop_host || stop_.stop_requested()) throw;
      cause = message_of(std::current_exception());
    }

    if (std::chrono::steady_clock::now() - began > longest_restart_wait) failures = 1;
    const Duration wait = backoff(first_restart_wait, longest_restart_wait, failures);
    log_.error("{} failed and restarts in {}: {}", name_, format_duration(wait), cause);
    lifetime_.report_state(name_, ServiceState::restarting, cause);
    pause.expires_after(wait);
    co_await pause.async_wait(asio::use_awaitable);
    lifetime_.report_state(name_, ServiceState::starting);
    lifetime_.report_state(name_, ServiceState::running);
  }
}

void BackgroundService::ended(const std::exception_ptr& error) {
  if (error && !(stop_.stop_requested() && is_cancellation(error))) {
    lifetime_.report_fault(name_, message_of(error));
  } else {
    lifetime_.report_state(name_, ServiceState::stopped);
  }
  running_ = false;
  changed_.notify();
}

}  // namespace jobkeel::detail
