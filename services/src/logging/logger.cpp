#include "jobkeel/services/logger.hpp"

#include <fmt/format.h>

#include "jobkeel/services/container.hpp"
#include "jobkeel/services/work_context.hpp"

namespace jobkeel {

NamedLogger::NamedLogger(const HostLog& log, std::string_view name, Resolver& services)
    : NamedLogger(log, name) {
  if (services.is_root()) return;
  const WorkItem& item = services.get<WorkContext>().item();
  job_ = item.job;
  job_log_ = item.log;
}

NamedLogger NamedLogger::about(const JobAttempt& job) const {
  NamedLogger logger = *this;
  logger.job_ = &job;
  return logger;
}

void NamedLogger::output(std::string_view stream, std::string_view line) const {
  write(LogLevel::info, line, stream);
}

void NamedLogger::log(LogLevel level, fmt::string_view format, fmt::format_args args) const {
  if (!enabled(level)) return;
  fmt::memory_buffer message;
  fmt::vformat_to(fmt::appender(message), format, args);
  write(level, {message.data(), message.size()}, {});
}

void NamedLogger::write(LogLevel level, std::string_view message, std::string_view stream) const {
  const LogRecord record{log_->clock.now(), level, name_, message, job_, stream};
  if (enabled(level)) log_->sink.write(record);
  if (job_log_ != nullptr) job_log_->write(record);
}

}  // namespace jobkeel
