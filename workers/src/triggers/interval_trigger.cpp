#include "jobkeel/workers/detail/interval_trigger.hpp"

#include <fmt/format.h>

#include "jobkeel/services/periodic_timer.hpp"

namespace jobkeel::detail {
namespace {

/// The unique key that all of a worker's timed jobs share.
constexpr std::string_view timed_job_key = "jobkeel:timed";

}  // namespace

asio::awaitable<void> IntervalTrigger::start(std::stop_token /*stop*/) {
  const SteadyTime now = clock_.steady_now();
  std::vector<std::string_view> at_start;
  for (const auto& [name, worker] : workers_.all()) {
    if (worker.enabled && worker.at_start) at_start.emplace_back(name);
    if (worker.enabled && worker.every) firings_.emplace(now + *worker.every, name);
  }
  co_await fire(std::move(at_start));

  running_ = true;
  loop_.spawn(keep_time(), {}, [this](const std::exception_ptr& error) {
    running_ = false;
    changed_.notify();
    if (error) std::rethrow_exception(error);
  });
}

void IntervalTrigger::stop_intake(std::stop_token /*cancel*/) { stop_.request_stop(); }

asio::awaitable<void> IntervalTrigger::stop(std::stop_token /*cancel*/) {
  while (running_) co_await changed_.wait();
}

asio::awaitable<void> IntervalTrigger::async_wait_idle() {
  while (running_ && !firings_.empty() && firings_.begin()->first <= clock_.steady_now())
    co_await changed_.wait();
}

asio::awaitable<void> IntervalTrigger::keep_time() {
  while (!firings_.empty()) {
    if (!co_await async_sleep_until(clock_, firings_.begin()->first, stop_.get_token())) co_return;

    const SteadyTime now = clock_.steady_now();
    std::vector<std::string_view> due;
    for (auto firing = firings_.begin(); firing != firings_.upper_bound(now); ++firing)
      due.push_back(firing->second);
    try {
      co_await fire(due);
    } catch (const std::exception& error) {
      log_.error("a firing of {} was lost: {}", fmt::join(due, ", "), error.what());
    }

    // Firings that were missed, as when the process was frozen, are passed over, and the phase is kept.
    while (firings_.begin()->first <= now) {
      auto firing = firings_.extract(firings_.begin());
      firing.key() = next_tick(firing.key(), *workers_.at(firing.mapped()).every, now);
      firings_.insert(std::move(firing));
    }
    changed_.notify();
  }
}

asio::awaitable<void> IntervalTrigger::fire(std::vector<std::string_view> workers) {
  if (workers.empty()) co_return;
  std::vector<NewJob> jobs;
  jobs.reserve(workers.size());
  for (const std::string_view name : workers) {
    jobs.push_back({std::string(name), workers_.at(name).payload, std::string(timed_job_key)});
  }
  const std::vector<AddedJob> added = co_await queue_.async_enqueue(std::move(jobs));
  for (std::size_t i = 0; i < added.size(); ++i) {
    if (!added[i].is_new)
      log_.info("skipped a firing of {}, because its job {} has not finished", workers[i], added[i].id);
  }
}

}  // namespace jobkeel::detail
