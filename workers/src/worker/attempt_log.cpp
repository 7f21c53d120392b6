#include "worker/attempt_log.hpp"

#include <fmt/format.h>

#include "jobkeel/services/detail/text.hpp"

namespace jobkeel::detail {
namespace {

std::size_t cost_of(const LogEntry& entry) { return entry.message.size() + 1; }

}  // namespace

void AttemptLog::write(const LogRecord& record) {
  LogEntry entry{.job_id = record.job->job_id,
                 .attempt = record.job->attempt,
                 .time = record.time,
                 .level = record.level,
                 .logger = std::string(record.logger),
                 .message = storable(record.message)};
  if (!record.stream.empty()) entry.stream = record.stream;

  const std::lock_guard lock(mutex_);
  if (cost_of(entry) <= head_room_) {
    head_room_ -= cost_of(entry);
    return store_(std::move(entry));
  }
  // A record is split only if the tail could not hold it whole.
  if (head_room_ > 1 && cost_of(entry) > kept_bytes) {
    LogEntry start = entry;
    start.message = first_bytes(entry.message, head_room_ - 1);
    entry.message.erase(0, start.message.size());
    store_(std::move(start));
  }
  head_room_ = 0;
  keep_in_tail(std::move(entry));
}

void AttemptLog::keep_in_tail(LogEntry entry) {
  const std::size_t excess = entry.message.size() - last_bytes(entry.message, kept_bytes - 1).size();
  entry.message.erase(0, excess);
  dropped_bytes_ += excess;

  tail_bytes_ += cost_of(entry);
  tail_.push_back(std::move(entry));
  for (; tail_bytes_ > kept_bytes; tail_.pop_front()) {
    tail_bytes_ -= cost_of(tail_.front());
    dropped_bytes_ += cost_of(tail_.front());
    ++dropped_lines_;
  }
}

void AttemptLog::close() {
  const std::lock_guard lock(mutex_);
  if (dropped_bytes_ > 0) {
    const LogEntry& next = tail_.front();
    store_({.job_id = next.job_id,
            .attempt = next.attempt,
            .time = next.time,
            .level = LogLevel::warn,
            .logger = "worker",
            .message = fmt::format(
                "{} bytes ({} lines) dropped here: an attempt's stored log keeps its first and last {} KiB",
                dropped_bytes_, dropped_lines_, kept_bytes / 1024)});
  }
  for (LogEntry& entry : tail_) store_(std::move(entry));
  tail_.clear();
}

}  // namespace jobkeel::detail
