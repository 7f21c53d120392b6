#pragma once

#include <vector>

#include "jobkeel/services/detail/job_intake.hpp"
#include "jobkeel/services/event_loop.hpp"
#include "jobkeel/workers/job.hpp"

namespace jobkeel {

namespace detail {
class StoreWriter;
class WorkerCatalog;
}  // namespace detail

/// Adds jobs. A singleton; any thread may call it. A handler that wants a job added only if it succeeds
/// uses WorkContext::enqueue instead.
///
/// A call adds all of its jobs or none, and returns once they are on disk. It throws InvalidCommand for
/// an unknown worker or a payload that does not fit, and std::runtime_error if the store fails.
class JobQueue final : public detail::JobIntake {
 public:
  JobQueue(detail::StoreWriter& writer, const detail::WorkerCatalog& workers, EventLoop& loop)
      : writer_(writer), workers_(workers), loop_(loop) {}

  /// To the one worker whose `command` this is.
  template <Bindable Command>
  JobId enqueue(const Command& command) {
    return enqueue(worker_for(detail::boxed_type<Command>), command);
  }
  template <Bindable Command>
  asio::awaitable<JobId> async_enqueue(const Command& command) {
    return async_enqueue(worker_for(detail::boxed_type<Command>), command);
  }

  /// The payload is a described struct, or Json.
  template <class Payload>
  JobId enqueue(std::string worker, const Payload& payload) {
    return enqueue(one_job(std::move(worker), detail::payload_of(payload))).front().id;
  }
  template <class Payload>
  asio::awaitable<JobId> async_enqueue(std::string worker, const Payload& payload) {
    return async_enqueue_one(one_job(std::move(worker), detail::payload_of(payload)));
  }

  std::vector<AddedJob> enqueue(std::vector<NewJob> jobs);
  asio::awaitable<std::vector<AddedJob>> async_enqueue(std::vector<NewJob> jobs) override;

 private:
  static std::vector<NewJob> one_job(std::string worker, Json payload);
  asio::awaitable<JobId> async_enqueue_one(std::vector<NewJob> job);

  std::string worker_for(const detail::BoxedType& command) const override;
  void check(std::span<const NewJob> jobs) const override;

  detail::StoreWriter& writer_;
  const detail::WorkerCatalog& workers_;
  EventLoop& loop_;
};

}  // namespace jobkeel
