#pragma once

#include <functional>
#include <string_view>
#include <utility>

#include <boost/asio/cancellation_signal.hpp>

#include "jobkeel/services/detail/change.hpp"
#include "jobkeel/services/host_lifetime.hpp"
#include "jobkeel/services/hosted_service.hpp"

namespace jobkeel {

/// What happens when a background service's `run` throws.
enum class OnFault {
  stop_host,  ///< The host stops and exits with 1.
  restart,    ///< `run` is called again, after a wait that doubles from 1 s to 1 min.
};

namespace detail {

/// Makes a hosted service of a work loop: the start does not wait for it, and a stop cancels it.
class BackgroundService : public HostedService {
 public:
  using Body = std::function<asio::awaitable<void>(const std::stop_token&)>;

  BackgroundService(std::string_view name, Body body, OnFault on_fault, EventLoop& loop,
                    HostLifetime& lifetime, const HostLog& log);

  asio::awaitable<void> start(std::stop_token stop) override;
  void stop_intake(std::stop_token cancel) override;
  asio::awaitable<void> stop(std::stop_token cancel) override;

 private:
  asio::awaitable<void> supervise();
  void ended(const std::exception_ptr& error);

  std::string_view name_;
  Body body_;
  OnFault on_fault_;
  EventLoop& loop_;
  HostLifetime& lifetime_;
  NamedLogger log_;
  std::stop_source stop_;
  asio::cancellation_signal cancellation_;
  Change changed_;
  bool begun_ = false;
  bool running_ = false;
};

}  // namespace detail
}  // namespace jobkeel
