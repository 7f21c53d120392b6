#pragma once

#include <vector>

#include "jobkeel/services/event_loop.hpp"
#include "jobkeel/workers/job.hpp"

namespace jobkeel {

namespace detail {
class StoreWriter;
class WorkerCatalog;
}  // namespace detail

/// Adds jobs. A singleton; any thread may call it.
///
/// A call adds all of its jobs or none, and returns once they are on disk. It throws InvalidCommand for
/// an unknown worker or a bad payload, and std::runtime_error if the store fails.
class JobQueue {
 public:
  JobQueue(detail::StoreWriter& writer, const detail::WorkerCatalog& workers, EventLoop& loop)
      : writer_(writer), workers_(workers), loop_(loop) {}

  AddedJob enqueue(NewJob job);
  std::vector<AddedJob> enqueue(std::vector<NewJob> jobs);

  asio::awaitable<AddedJob> async_enqueue(NewJob job);
  asio::awaitable<std::vector<AddedJob>> async_enqueue(std::vector<NewJob> jobs);

 private:
  detail::StoreWriter& writer_;
  const detail::WorkerCatalog& workers_;
  EventLoop& loop_;
};

}  // namespace jobkeel
