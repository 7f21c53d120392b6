#pragma once

#include <stop_token>
#include <string_view>

#include "jobkeel/services/log_record.hpp"

namespace jobkeel {

namespace detail {
class CommandBus;
}

/// One piece of work that gets a scope: an attempt of a job, or a call. Whoever starts the work owns
/// this and all that it points to, until the scope is gone.
struct WorkItem {
  std::string_view payload = "null";  ///< JSON, byte for byte as it was given.
  std::stop_token stop;
  const JobAttempt* job = nullptr;  ///< Null unless the work is a job.
  TimePoint scheduled_at;           ///< When the job first fell due.
  LogSink* log = nullptr;           ///< Keeps the work's records, beside the host's log.
};

/// Tells the services of a scope which work they serve. Scoped.
class WorkContext {
 public:
  /// Empty in a scope that was opened by hand.
  const WorkItem& item() const { return item_; }

 private:
  friend class detail::CommandBus;
  WorkItem item_;
};

}  // namespace jobkeel
