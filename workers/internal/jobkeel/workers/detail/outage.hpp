#pragma once

#include <mutex>
#include <optional>
#include <string>

#include "jobkeel/services/logger.hpp"
#include "jobkeel/services/time.hpp"

namespace jobkeel::detail {

struct StoreFailure {
  std::string error;
  std::optional<TimePoint> since = {};
};

/// Whether commits are failing. Logs the first failure, a line each minute while they go on, and the
/// recovery. Any thread may call `failure`; the rest is for the thread that commits.
class Outage {
 public:
  static constexpr Duration probe_interval = std::chrono::seconds(2);

  Outage(const NamedLogger& log, const Clock& clock) : log_(log), clock_(clock) {}

  void note_failure(const std::string& error);
  void note_recovery();

  /// The newest error, since the first failure.
  std::optional<StoreFailure> failure() const;

  bool is_going_on() const { return tries_ > 0; }

  /// Whether to try a write that nobody has asked for, because none has been tried for `probe_interval`.
  bool take_probe();

 private:
  const NamedLogger& log_;
  const Clock& clock_;
  int tries_ = 0;
  SteadyTime began_;
  SteadyTime reported_;
  SteadyTime tried_;

  mutable std::mutex mutex_;
  std::optional<StoreFailure> failure_;
};

}  // namespace jobkeel::detail
