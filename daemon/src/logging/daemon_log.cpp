#include "logging/daemon_log.hpp"

#include <unistd.h>

#include <spdlog/logger.h>

#include "jobkeel/services/clock.hpp"
#include "logging/background_sink.hpp"
#include "logging/log_format.hpp"
#include "logging/style.hpp"

namespace jobkeel::detail {
namespace {

std::function<std::string(const LogRecord&)> formatter_for(LogFormat format) {
  if (format == LogFormat::json || (format == LogFormat::automatic && ::isatty(STDERR_FILENO) == 0))
    return as_json;
  return
      [coloured = wants_colour(STDERR_FILENO)](const LogRecord& record) { return as_text(record, coloured); };
}

}  // namespace

DaemonLog::DaemonLog(LogFormat format) : format_(formatter_for(format)) {
  auto dropped_line = [as_line = format_](std::size_t lines) {
    const std::string message =
        fmt::format("{} records were dropped, because the log's reader is too slow", lines);
    return as_line({.time = Clock().now(), .level = LogLevel::warn, .logger = "host", .message = message});
  };
  logger_ = std::make_unique<spdlog::logger>(
      "jobkeel", std::make_shared<BackgroundSink>(STDERR_FILENO, std::move(dropped_line)));
  logger_->set_level(spdlog::level::trace);
}

DaemonLog::~DaemonLog() = default;

void DaemonLog::write(const LogRecord& record) {
  static_assert(static_cast<int>(LogLevel::error) == spdlog::level::err, "the levels are numbered alike");
  logger_->log(record.time, {}, static_cast<spdlog::level::level_enum>(record.level), format_(record));
}

void DaemonLog::flush() { logger_->flush(); }

}  // namespace jobkeel::detail
