#include "host/heartbeat.hpp"

#include <fmt/format.h>

#include "jobkeel/services/detail/text.hpp"
#include "jobkeel/services/errors.hpp"

namespace jobkeel::detail {
namespace {

using namespace std::chrono_literals;

constexpr Duration status_pause = 1s;
constexpr Duration drain_beat = 5s;

/// Longer than a commit waits for the write lock.
constexpr Duration time_asked_for = 30s;

}  // namespace

asio::awaitable<void> Heartbeat::start(std::stop_token /*stop*/) {
  const std::optional<Duration> interval = platform_.heartbeat_interval();
  if (!interval) co_return;
  on_commit_ = writer_.on_commit([this] {
    if (!stale_.exchange(true)) loop_.post([this] { news_.notify(); });
  });
  running_ = true;
  loop_.spawn(beat(*interval), {}, [this](const std::exception_ptr& error) {
    running_ = false;
    ended_.notify();
    if (error) std::rethrow_exception(error);
  });
}

void Heartbeat::stop_intake(std::stop_token /*cancel*/) {
  draining_ = true;
  news_.notify();
}

asio::awaitable<void> Heartbeat::stop(std::stop_token /*cancel*/) {
  on_commit_ = {};
  closing_ = true;
  news_.notify();
  while (running_) co_await ended_.wait();
}

asio::awaitable<void> Heartbeat::beat(Duration interval) {
  for (bool said_draining = false; !closing_ || !said_draining;) {
    const SteadyTime began = std::chrono::steady_clock::now();
    co_await suspend([this](Resumption resume) { writer_.ping(std::move(resume)); });
    stale_ = false;
    said_draining = draining_ || closing_;
    try {
      co_await loop_.async_run([&] {
        platform_.report_heartbeat(status(said_draining));
        if (said_draining) platform_.ask_for_time(time_asked_for);
      });
    } catch (const Shortage&) {
      stale_ = true;
    }

    const Duration longest = said_draining ? std::min(interval, drain_beat) : interval;
    for (bool early = true; early && !closing_ && draining_ == said_draining;) {
      const Duration pause = stale_ ? std::min(status_pause, longest) : longest;
      early = co_await news_.wait_until(began + pause);
    }
  }
}

std::string Heartbeat::status(bool draining) {
  std::map<JobState, std::int64_t> jobs;
  std::optional<StoreFailure> failure = writer_.failure();
  try {
    // A store that hangs would hold up the heartbeat a second time.
    for (const JobCount& count : store_.trouble() ? std::vector<JobCount>() : store_.counts())
      jobs[count.state] += count.count;
  } catch (const StoreError& error) {
    failure = StoreFailure{error.what()};
  }
  const std::int64_t waiting = jobs[JobState::waiting];
  return fmt::format("{}{} running, {} ready, {}{} scheduled, {} succeeded, {} dead{}",
                     draining ? "stopping: " : "", jobs[JobState::running], jobs[JobState::ready],
                     waiting > 0 ? fmt::format("{} waiting, ", waiting) : "", jobs[JobState::scheduled],
                     jobs[JobState::succeeded], jobs[JobState::dead],
                     failure ? "; the store fails: " + printable(failure->error) : "");
}

}  // namespace jobkeel::detail
