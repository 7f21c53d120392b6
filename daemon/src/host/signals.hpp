#pragma once

#include <functional>
#include <utility>

#include <boost/asio/signal_set.hpp>

#include "jobkeel/services/event_loop.hpp"

namespace jobkeel::detail {

/// Takes over the process's signals for the daemon. Those that come before `listen` wait for it.
class Signals {
 public:
  explicit Signals(EventLoop& loop);

  /// Leaves them blocked, so that a late one cannot turn a clean exit into a death.
  ~Signals();

  /// Calls `heard` on the event loop for each SIGTERM, SIGINT and SIGHUP.
  void listen(std::function<void(int signal)> heard);

 private:
  asio::signal_set signals_;
};

}  // namespace jobkeel::detail
