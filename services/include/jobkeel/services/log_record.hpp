#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include <boost/describe/enum.hpp>

#include "jobkeel/services/time.hpp"

namespace jobkeel {

/// `warning` is another spelling of `warn`, which is the one written.
enum class LogLevel { trace, debug, info, warn, error, warning = warn };
BOOST_DESCRIBE_ENUM(LogLevel, trace, debug, info, warn, warning, error)

using JobId = std::int64_t;

/// Names one attempt of one job, in its context, its log records and its events.
struct JobAttempt {
  JobId job_id = 0;
  std::string worker;
  int attempt = 0;  ///< From 1. An interrupted attempt is made again under the same number.
  std::string correlation_id;
};

/// Borrows all that it holds, for the length of one LogSink::write.
struct LogRecord {
  TimePoint time;
  LogLevel level = LogLevel::info;
  std::string_view logger;
  std::string_view message;         ///< Any bytes.
  const JobAttempt* job = nullptr;  ///< Null outside a job.
  std::string_view stream;          ///< `stdout` or `stderr` for a program's output.
  std::string_view correlation_id;  ///< Of work that is not a job.
};

/// Where records go. Any thread may call it, the event loop's too, so it must not wait.
class LogSink {
 public:
  virtual ~LogSink() = default;
  virtual void write(const LogRecord& record) = 0;
};

}  // namespace jobkeel
