#pragma once

#include <list>
#include <utility>

#include <boost/asio/local/stream_protocol.hpp>

#include "control/dispatcher.hpp"
#include "host/settings.hpp"
#include "jobkeel/services/detail/change.hpp"
#include "jobkeel/services/hosted_service.hpp"

namespace jobkeel::detail {

/// Serves the control socket, one request to a connection. It answers throughout a
/// drain: `status` is wanted most then, and a job added then is stored for the next start.
class ControlServer final : public HostedService {
 public:
  ControlServer(const HostSettings& settings, Dispatcher& dispatcher, EventLoop& loop);

  asio::awaitable<void> start(std::stop_token stop) override;
  asio::awaitable<void> stop(std::stop_token cancel) override;

 private:
  struct Connection {
    asio::local::stream_protocol::socket socket;
    bool executing = false;
  };

  void await_connections();
  bool accept_waiting();
  asio::awaitable<void> serve(Connection& connection);
  asio::awaitable<Answer> execute(Connection& connection, Request request);

  std::filesystem::path folder_;
  Dispatcher& dispatcher_;
  EventLoop& loop_;
  asio::local::stream_protocol::acceptor acceptor_;
  asio::steady_timer accept_pause_;
  std::list<Connection> connections_;
  Change closed_one_;
};

}  // namespace jobkeel::detail
