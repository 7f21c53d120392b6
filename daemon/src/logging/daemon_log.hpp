#pragma once

#include <memory>

#include "logging/log_settings.hpp"

namespace spdlog {
class logger;  // NOLINT(readability-identifier-naming)
}

namespace jobkeel::detail {

/// The daemon's log on standard error.
class DaemonLog final : public LogSink {
 public:
  explicit DaemonLog(LogFormat format);
  ~DaemonLog() override;

  void write(const LogRecord& record) override;

  /// Blocks until all is written, or the reader has stopped taking it.
  void flush();

 private:
  std::function<std::string(const LogRecord&)> format_;
  std::unique_ptr<spdlog::logger> logger_;
};

}  // namespace jobkeel::detail
