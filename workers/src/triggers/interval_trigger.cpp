#include "jobkeel/workers/detail/interval_trigger.hpp"

#include <boost/asio/co_spawn.hpp>
#include <fmt/format.h>

namespace jobkeel::detail {
namespace {

/// The unique key that all of a worker's timed jobs share.
constexpr std::string_view timed_job_key = "jobkeel:timed";

}  // namespace

asio::awaitable<void> IntervalTrigger::start(std::stop_token /*stop*/) {
  const auto now = std::chrono::steady_clock::now();
  std::vector<std::string_view> at_start;
  for (const auto& [name, worker] : workers_.all()) {
    if (worker.enabled && worker.at_start) at_start.emplace_back(name);
    if (worker.enabled && worker.every) firings_.emplace(now + *worker.every, name);
  }
  co_await fire(std::move(at_start));

  running_ = true;
  asio::co_spawn(loop_.context(), keep_time(), [this](const std::exception_ptr& error) {
    running_ = false;
    ended_.notify();
    if (error) std::rethrow_exception(error);
  });
}

void IntervalTrigger::stop_intake(std::stop_token /*cancel*/) {
  stopping_ = true;
  woken_.notify();
}

asio::awaitable<void> IntervalTrigger::stop(std::stop_token /*cancel*/) {
  while (running_) co_await ended_.wait();
}

asio::awaitable<void> IntervalTrigger::keep_time() {
  while (!stopping_ && !firings_.empty()) {
    co_await woken_.wait_until(firings_.begin()->first);
    std::vector<std::string_view> due;
    for (const auto now = std::chrono::steady_clock::now(); !stopping_ && firings_.begin()->first <= now;) {
      auto firing = firings_.extract(firings_.begin());
      due.push_back(firing.mapped());
      firing.key() = next_firing(firing.key(), *workers_.at(firing.mapped()).every, now);
      firings_.insert(std::move(firing));
    }
    try {
      co_await fire(due);
    } catch (const std::exception& error) {
      log_.error("a firing of {} was lost: {}", fmt::join(due, ", "), error.what());
    }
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
