#pragma once

#include <functional>
#include <utility>

#include <boost/asio/signal_set.hpp>

#include "jobkeel/services/event_loop.hpp"
#include "jobkeel/services/time.hpp"

namespace jobkeel::detail {

/// Takes over the process's signals for the daemon. Those that come before `listen` wait for it. As PID 1 it
/// also reaps orphans.
class Signals {
 public:
  explicit Signals(EventLoop& loop);

  /// Leaves the signals caught, and blocked on this thread, so that a late one cannot turn a clean exit into
  /// a death.
  ~Signals();

  /// Calls `heard` on the event loop for each SIGTERM, SIGINT and SIGHUP. Stop signals that come close
  /// together count as one, because `timeout` and some supervisors signal both a process and its group.
  void listen(std::function<void(int signal)> heard);

 private:
  asio::signal_set signals_;
  SteadyTime next_stop_counts_at_ = SteadyTime::min();
};

}  // namespace jobkeel::detail
