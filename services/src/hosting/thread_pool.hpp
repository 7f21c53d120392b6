#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace jobkeel::detail {

/// Has a thread for each task that is running, and keeps the threads for later tasks. Asio's pool has a
/// fixed size, so tasks that block for hours would starve the rest.
class ThreadPool {
 public:
  ThreadPool() = default;
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;

  /// Waits for the tasks.
  ~ThreadPool();

  /// Runs `task`, then `done` once the thread counts as free, so that a task which `done` causes finds
  /// it. Neither may throw. Throws std::system_error, and runs neither, if no thread can be had.
  void submit(std::function<void()> task, std::function<void()> done);

 private:
  struct Task {
    std::function<void()> run;
    std::function<void()> done;
  };

  void serve();

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Task> tasks_;
  std::vector<std::thread> threads_;
  std::size_t unfinished_ = 0;
  bool closing_ = false;
};

}  // namespace jobkeel::detail
