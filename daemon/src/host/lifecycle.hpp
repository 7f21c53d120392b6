#pragma once

#include <functional>
#include <span>
#include <vector>

#include "jobkeel/services/detail/change.hpp"
#include "jobkeel/services/detail/hosted_catalog.hpp"
#include "jobkeel/services/host_lifetime.hpp"

namespace jobkeel::detail {

/// Takes the hosted services from construction to their stop, and keeps the stop's deadlines:
///
///     stop requested       intake stops; running work drains
///     + shutdown_timeout   work is cancelled (or at `cancel()`)
///     + kill_after + 2 s   a service that is still busy is named and abandoned
///
/// Event loop only.
class Lifecycle {
 public:
  struct Limits {
    Duration shutdown_timeout;
    Duration kill_after;
  };

  Lifecycle(EventLoop& loop, HostLifetime& lifetime, const HostLog& log, Limits limits);

  /// Returns once every service that started has stopped or been abandoned. Failures go to the HostLifetime.
  asio::awaitable<void> run(std::span<const HostedCatalog::Entry> entries, Resolver& root);

  /// Ends the time for draining.
  void cancel();

  /// If so, code is still running that may use any service, and nothing may be destroyed.
  bool abandoned_any() const { return abandoned_; }

 private:
  struct Running {
    std::string_view name;
    HostedService* service = nullptr;
  };

  asio::awaitable<bool> start_all(std::span<const HostedCatalog::Entry> entries, Resolver& root);
  asio::awaitable<bool> step(std::string_view name, asio::awaitable<void> work);
  void begin_stop();
  void stop_intake(const Running& running);

  EventLoop& loop_;
  HostLifetime& lifetime_;
  NamedLogger log_;
  Limits limits_;
  std::vector<Running> constructed_;
  std::vector<Running> started_;
  bool stopping_ = false;
  bool abandoned_ = false;
  std::stop_source cancel_;
  asio::steady_timer drain_timer_;
  asio::steady_timer::time_point give_up_at_ = asio::steady_timer::time_point::max();
  Change changed_;
};

}  // namespace jobkeel::detail
