#pragma once

#include "jobkeel/services/log_record.hpp"

namespace jobkeel::detail {

/// For the subcommands other than `run`, whose failures reach the user as exceptions.
class NoLog final : public LogSink {
 public:
  void write(const LogRecord& /*record*/) override {}
};

}  // namespace jobkeel::detail
