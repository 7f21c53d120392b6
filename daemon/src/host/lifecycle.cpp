#include "host/lifecycle.hpp"

#include <boost/asio/co_spawn.hpp>

#include "jobkeel/services/detail/text.hpp"
#include "jobkeel/systemd/detail/notify.hpp"

namespace jobkeel::detail {
namespace {

/// After programs have been killed, for their outcomes to reach the store; and the least that any step gets.
constexpr Duration last_grace = std::chrono::seconds(2);

}  // namespace

Lifecycle::Lifecycle(EventLoop& loop, HostLifetime& lifetime, const HostLog& log, Limits limits)
    : loop_(loop),
      lifetime_(lifetime),
      log_(log, "host"),
      limits_(limits),
      drain_timer_(loop.context()),
      changed_(loop) {}

asio::awaitable<void> Lifecycle::run(std::span<const HostedCatalog::Entry> entries, Resolver& root) {
  const std::stop_callback on_stop(lifetime_.stopping(), [this] { loop_.post([this] { begin_stop(); }); });

  if (co_await start_all(entries, root)) {
    log_.info("ready");
    systemd::notify_ready();
  }
  while (!stopping_) co_await changed_.wait();

  for (auto running = started_.rbegin(); running != started_.rend(); ++running) {
    lifetime_.report_state(running->name, ServiceState::stopping);
    co_await step(running->name, running->service->stop(cancel_.get_token()));
    lifetime_.report_state(running->name, ServiceState::stopped);
  }
  drain_timer_.cancel();
}

asio::awaitable<bool> Lifecycle::start_all(std::span<const HostedCatalog::Entry> entries, Resolver& root) {
  const std::stop_token stop = lifetime_.stopping();
  for (const HostedCatalog::Entry& entry : entries) {
    if (stop.stop_requested()) co_return false;
    // On the pool, because a constructor may block, and signals must be heard meanwhile.
    const auto construct = [this, &entry, &root] {
      constructed_.push_back({entry.name, &entry.resolve(root)});
    };
    if (!co_await step(entry.name, loop_.async_run(construct))) co_return false;
  }
  for (const Running& running : constructed_) {
    if (stop.stop_requested()) co_return false;
    lifetime_.report_state(running.name, ServiceState::starting);
    if (!co_await step(running.name, running.service->start(stop))) co_return false;
    lifetime_.report_state(running.name, ServiceState::running);
    started_.push_back(running);
    if (stopping_) stop_intake(running);
  }
  co_return true;
}

asio::awaitable<bool> Lifecycle::step(std::string_view name, asio::awaitable<void> work) {
  // Shared, because abandoned work may end after this coroutine has.
  const auto result = std::make_shared<std::optional<std::exception_ptr>>();
  asio::co_spawn(loop_.context(), std::move(work), [this, result](std::exception_ptr error) {
    result->emplace(std::move(error));
    changed_.notify();
  });

  const auto earliest = std::chrono::steady_clock::now() + last_grace;
  while (!*result) {
    const bool in_time =
        co_await changed_.wait_until(std::max<asio::steady_timer::time_point>(give_up_at_, earliest));
    if (in_time || *result) continue;
    abandoned_ = true;
    lifetime_.report_fault(name, "it did not stop in time after it was cancelled");
    co_return false;
  }
  if (**result) lifetime_.report_fault(name, message_of(**result));
  co_return !**result;
}

void Lifecycle::begin_stop() {
  if (std::exchange(stopping_, true)) return;
  log_.info("stopping");
  systemd::notify_stopping();
  for (auto running = started_.rbegin(); running != started_.rend(); ++running) stop_intake(*running);

  drain_timer_.expires_after(limits_.shutdown_timeout);
  drain_timer_.async_wait([this](boost::system::error_code aborted) {
    if (aborted || cancel_.stop_requested()) return;
    log_.warn("the shutdown timeout of {} has passed: cancelling what still runs",
              format_duration(limits_.shutdown_timeout));
    cancel();
  });
  changed_.notify();
}

void Lifecycle::stop_intake(const Running& running) {
  try {
    running.service->stop_intake(cancel_.get_token());
  } catch (...) {
    lifetime_.report_fault(running.name, message_of(std::current_exception()));
  }
}

void Lifecycle::cancel() {
  lifetime_.request_stop();
  begin_stop();
  if (!cancel_.request_stop()) return;
  give_up_at_ = std::chrono::steady_clock::now() + limits_.kill_after + last_grace;
  changed_.notify();
}

}  // namespace jobkeel::detail
