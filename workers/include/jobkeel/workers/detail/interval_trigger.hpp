#pragma once

#include <stop_token>

#include "jobkeel/services/detail/change.hpp"
#include "jobkeel/services/hosted_service.hpp"
#include "jobkeel/services/logger.hpp"
#include "jobkeel/workers/detail/worker_catalog.hpp"
#include "jobkeel/workers/job_queue.hpp"

namespace jobkeel::detail {

/// The triggers `at_start` and `every`. A firing is skipped while the worker's last timed job is
/// unfinished, so a slow job never piles up behind itself.
class IntervalTrigger final : public HostedService {
 public:
  IntervalTrigger(const WorkerCatalog& workers, JobQueue& queue, EventLoop& loop, const HostLog& log)
      : workers_(workers),
        queue_(queue),
        loop_(loop),
        clock_(log.clock),
        log_(log, "trigger"),
        changed_(loop) {}

  asio::awaitable<void> start(std::stop_token stop) override;
  void stop_intake(std::stop_token cancel) override;
  asio::awaitable<void> stop(std::stop_token cancel) override;

  /// Returns once every firing that is due has been made.
  asio::awaitable<void> async_wait_idle();

 private:
  asio::awaitable<void> keep_time();
  asio::awaitable<void> fire(std::vector<std::string_view> workers);

  const WorkerCatalog& workers_;
  JobQueue& queue_;
  EventLoop& loop_;
  const Clock& clock_;
  NamedLogger log_;
  std::multimap<SteadyTime, std::string_view> firings_;
  std::stop_source stop_;
  bool running_ = false;
  Change changed_;
};

}  // namespace jobkeel::detail
