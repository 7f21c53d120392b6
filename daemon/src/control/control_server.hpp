#pragma once

#include <list>
#include <utility>

#include <boost/asio/local/stream_protocol.hpp>

#include "control/protocol.hpp"
#include "host/settings.hpp"
#include "jobkeel/services/detail/change.hpp"
#include "jobkeel/services/detail/command_bus.hpp"
#include "jobkeel/services/detail/command_catalog.hpp"
#include "jobkeel/services/hosted_service.hpp"

namespace jobkeel::detail {

/// Serves the operations on the control socket, one request to a connection. It answers throughout a
/// drain: `status` is wanted most then, and a job added then is stored for the next start.
class ControlServer final : public HostedService {
 public:
  ControlServer(const HostSettings& settings, const CommandCatalog& commands, CommandBus& bus,
                EventLoop& loop);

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
  asio::awaitable<Answer> execute(std::string_view target, std::string_view body);

  std::filesystem::path folder_;
  const CommandCatalog& commands_;
  CommandBus& bus_;
  EventLoop& loop_;
  asio::local::stream_protocol::acceptor acceptor_;
  asio::steady_timer accept_pause_;
  std::list<Connection> connections_;
  Change closed_one_;
};

}  // namespace jobkeel::detail
