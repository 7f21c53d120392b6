#pragma once

#include <stop_token>
#include <utility>

#include <boost/asio/awaitable.hpp>

namespace jobkeel {

namespace asio = boost::asio;

/// A singleton that the host starts and stops. Every call comes on the event loop.
///
/// Services start one at a time in the order added. If a start throws, those before it are stopped.
/// A service is stopped once if its start returned, and otherwise never.
class HostedService {
 public:
  virtual ~HostedService() = default;

  /// Returns once the service is ready; a work loop is spawned, not awaited. `stop` fires if the host is
  /// asked to stop meanwhile.
  virtual asio::awaitable<void> start(std::stop_token stop) = 0;

  /// Take no new work. Every service hears this before any is stopped, so they all drain side by side.
  /// `cancel` fires, on the event loop, when the time for draining is over.
  virtual void stop_intake(std::stop_token /*cancel*/) {}

  /// Returns once the service's work has ended. Services stop in the reverse of their start.
  virtual asio::awaitable<void> stop(std::stop_token cancel) = 0;
};

}  // namespace jobkeel
