#pragma once

#include <stop_token>

#include "jobkeel/services/detail/change.hpp"
#include "jobkeel/services/hosted_service.hpp"
#include "jobkeel/services/logger.hpp"
#include "jobkeel/workers/detail/worker_catalog.hpp"
#include "jobkeel/workers/job_queue.hpp"

namespace jobkeel::detail {

/// The first firing after `now` of an interval that fired at `last`. Those that were missed, as when the
/// process was frozen, are passed over, and the phase is kept.
template <class Time>
constexpr Time next_firing(Time last, Duration every, Time now) {
  return last + every * ((now - last) / every + 1);
}

/// The triggers `at_start` and `every`. A firing is skipped while the worker's last timed job is
/// unfinished, so a slow job never piles up behind itself.
class IntervalTrigger final : public HostedService {
 public:
  IntervalTrigger(const WorkerCatalog& workers, JobQueue& queue, EventLoop& loop, const HostLog& log)
      : workers_(workers), queue_(queue), loop_(loop), log_(log, "trigger"), woken_(loop), ended_(loop) {}

  asio::awaitable<void> start(std::stop_token stop) override;
  void stop_intake(std::stop_token cancel) override;
  asio::awaitable<void> stop(std::stop_token cancel) override;

 private:
  asio::awaitable<void> keep_time();
  asio::awaitable<void> fire(std::vector<std::string_view> workers);

  const WorkerCatalog& workers_;
  JobQueue& queue_;
  EventLoop& loop_;
  NamedLogger log_;
  std::multimap<std::chrono::steady_clock::time_point, std::string_view> firings_;
  bool stopping_ = false;
  bool running_ = false;
  Change woken_;
  Change ended_;
};

}  // namespace jobkeel::detail
