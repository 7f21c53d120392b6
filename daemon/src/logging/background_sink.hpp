#pragma once

#include <functional>
#include <memory>
#include <string>
#include <thread>

#include <spdlog/details/null_mutex.h>
#include <spdlog/sinks/base_sink.h>

namespace jobkeel::detail {

/// An spdlog sink that writes finished lines to a descriptor from a thread of its own, so that a slow
/// reader never blocks whoever logs. spdlog's own queue makes a system call for each line, and sets aside
/// its whole capacity at the start.
class BackgroundSink final : public spdlog::sinks::base_sink<spdlog::details::null_mutex> {
 public:
  /// Lines that come while this much is unwritten are dropped.
  static constexpr std::size_t capacity = std::size_t{16} << 20U;

  /// `dropped_line` words the line that stands in for those dropped.
  BackgroundSink(int descriptor, std::function<std::string(std::size_t lines)> dropped_line);

  /// Waits for what is unwritten, unless the reader has stopped taking it.
  ~BackgroundSink() override;

 private:
  struct Buffer;

  void sink_it_(const spdlog::details::log_msg& message) override;  // NOLINT(readability-identifier-naming)
  void flush_() override;                                           // NOLINT(readability-identifier-naming)

  std::shared_ptr<Buffer> buffer_;  ///< Shared, because the thread may have to be left behind.
  std::thread thread_;
};

}  // namespace jobkeel::detail
