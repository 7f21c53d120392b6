#pragma once

#include <functional>
#include <list>
#include <mutex>

#include "jobkeel/workers/detail/batch.hpp"

namespace jobkeel::detail {

/// Chooses what is stored of one attempt's log: the start as it comes, and the end once it is known.
class AttemptLog final : public LogSink {
 public:
  /// Of the start, and of the end. Each record also counts one byte, as its newline would.
  static constexpr std::size_t kept_bytes = std::size_t{128} * 1024;

  explicit AttemptLog(std::function<void(LogEntry)> store) : store_(std::move(store)) {}

  void write(const LogRecord& record) override;

  /// Stores the end, after a record that says how much was dropped.
  void close();

 private:
  void keep_in_tail(LogEntry entry);

  std::function<void(LogEntry)> store_;
  std::mutex mutex_;
  std::size_t head_room_ = kept_bytes;
  std::list<LogEntry> tail_;
  std::size_t tail_bytes_ = 0;
  std::size_t dropped_bytes_ = 0;
  std::size_t dropped_lines_ = 0;
};

}  // namespace jobkeel::detail
