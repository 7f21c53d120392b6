#include "logging/background_sink.hpp"

#include <poll.h>
#include <unistd.h>

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <utility>

namespace jobkeel::detail {

struct BackgroundSink::Buffer {
  void serve() {
    std::unique_lock lock(mutex);
    while (true) {
      changed.wait(lock, [this] { return closing || !lines.empty(); });
      if (lines.empty()) return;
      std::string taken = std::exchange(lines, {});
      if (dropped > 0) taken += dropped_line(std::exchange(dropped, 0)) + '\n';
      writing = true;
      lock.unlock();
      write_all(taken);
      lock.lock();
      writing = false;
      changed.notify_all();

      // Lines gather meanwhile. Otherwise a busy daemon would wake this thread for nearly every one.
      lock.unlock();
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
      lock.lock();
    }
  }

  /// In pieces, so that a reader's progress shows. What cannot be written at all is given up.
  void write_all(std::string_view bytes) {
    while (!bytes.empty()) {
      const ssize_t count = ::write(descriptor, bytes.data(), std::min<std::size_t>(bytes.size(), 65'536));
      if (count >= 0) {
        bytes.remove_prefix(static_cast<std::size_t>(count));
        ++progress;
      } else if (pollfd writable{descriptor, POLLOUT, 0}; errno == EAGAIN) {
        ::poll(&writable, 1, -1);
      } else if (errno != EINTR) {
        return;
      }
    }
  }

  /// False if the reader has taken nothing for a second.
  bool wait_until_written() {
    std::unique_lock lock(mutex);
    while (true) {
      const std::size_t before = progress;
      if (changed.wait_for(lock, std::chrono::seconds(1), [this] { return lines.empty() && !writing; }))
        return true;
      if (progress == before) return false;
    }
  }

  int descriptor = -1;
  std::function<std::string(std::size_t)> dropped_line;
  std::atomic<std::size_t> progress = 0;

  std::mutex mutex;
  std::condition_variable changed;
  std::string lines;
  std::size_t dropped = 0;
  bool writing = false;
  bool closing = false;
};

BackgroundSink::BackgroundSink(int descriptor, std::function<std::string(std::size_t)> dropped_line)
    : buffer_(std::make_shared<Buffer>()) {
  buffer_->descriptor = descriptor;
  buffer_->dropped_line = std::move(dropped_line);
  thread_ = std::thread([buffer = buffer_] { buffer->serve(); });
}

BackgroundSink::~BackgroundSink() {
  const bool written = buffer_->wait_until_written();
  {
    const std::lock_guard lock(buffer_->mutex);
    buffer_->closing = true;
  }
  buffer_->changed.notify_all();
  written ? thread_.join() : thread_.detach();
}

void BackgroundSink::sink_it_(const spdlog::details::log_msg& message) {
  const std::lock_guard lock(buffer_->mutex);
  if (buffer_->lines.size() >= capacity) {
    ++buffer_->dropped;
    return;
  }
  if (buffer_->lines.empty()) buffer_->changed.notify_all();
  buffer_->lines.append(message.payload.data(), message.payload.size()) += '\n';
}

void BackgroundSink::flush_() { buffer_->wait_until_written(); }

}  // namespace jobkeel::detail
