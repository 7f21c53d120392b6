#include "control/control_server.hpp"

#include <boost/asio/co_spawn.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>
#include <fmt/format.h>

#include "control/control_socket.hpp"
#include "jobkeel/services/detail/text.hpp"

namespace jobkeel::detail {

namespace http = boost::beast::http;

ControlServer::ControlServer(const HostSettings& settings, Dispatcher& dispatcher, EventLoop& loop)
    : folder_(settings.state_dir),
      dispatcher_(dispatcher),
      loop_(loop),
      acceptor_(loop.context()),
      accept_pause_(loop.context()),
      closed_one_(loop) {}

asio::awaitable<void> ControlServer::start(std::stop_token /*stop*/) {
  acceptor_.assign(asio::local::stream_protocol(), listen_on_control_socket(folder_).release());
  await_connections();
  co_return;
}

asio::awaitable<void> ControlServer::stop(std::stop_token /*cancel*/) {
  // The name goes first and those who were already through are served, so nobody is left to wonder
  // whether a job was added.
  remove_control_socket(folder_);
  accept_waiting();
  acceptor_.close();
  accept_pause_.cancel();

  while (!connections_.empty()) {
    if (co_await closed_one_.wait_until(std::chrono::steady_clock::now() + std::chrono::seconds(1))) continue;
    for (Connection& connection : connections_) {
      if (!connection.executing) connection.socket.close();
    }
  }
}

void ControlServer::await_connections() {
  acceptor_.async_wait(asio::socket_base::wait_read, [this](boost::system::error_code aborted) {
    if (aborted || !acceptor_.is_open()) return;
    if (accept_waiting()) return await_connections();
    accept_pause_.expires_after(std::chrono::milliseconds(100));
    accept_pause_.async_wait([this](boost::system::error_code) { await_connections(); });
  });
}

/// By hand, because Asio's sockets are not close-on-exec. False if descriptors or memory have run out.
bool ControlServer::accept_waiting() {
  while (true) {
    const int socket = ::accept4(acceptor_.native_handle(), nullptr, nullptr, SOCK_CLOEXEC);
    if (socket < 0) return errno == EAGAIN;
    const auto connection =
        connections_.insert(connections_.end(), {{loop_.context(), asio::local::stream_protocol(), socket}});
    // A connection fails when its client has gone, and then there is nobody to tell.
    asio::co_spawn(loop_.context(), serve(*connection),
                   [this, connection](const std::exception_ptr& /*error*/) {
                     connections_.erase(connection);
                     closed_one_.notify();
                   });
  }
}

asio::awaitable<void> ControlServer::serve(Connection& connection) {
  boost::beast::flat_buffer buffer;
  buffer.reserve(65'536);
  http::request_parser<http::string_body> parser;
  parser.body_limit(largest_request);
  const auto [error, bytes] =
      co_await http::async_read(connection.socket, buffer, parser, asio::as_tuple(asio::use_awaitable));

  Answer answer;
  const http::request<http::string_body>& request = parser.get();
  if (error) {
    answer = problem_answer(error == http::error::body_limit ? 413 : 400, error.message());
  } else if (request.method() != http::verb::post) {
    answer = problem_answer(405, "a command is sent with POST");
  } else if (const std::string_view target = request.target(); !target.starts_with(commands_route)) {
    answer = problem_answer(404, fmt::format("this daemon has nothing at {}", in_quotes(target)));
  } else {
    Request call{target.substr(commands_route.size()), request.body(), request[correlation_header]};
    answer = co_await execute(connection, std::move(call));
  }

  http::response<http::string_body> response(static_cast<http::status>(answer.status), 11,
                                             std::move(answer.body));
  response.set(http::field::content_type,
               answer.status == 200 ? "application/json" : "application/problem+json");
  response.keep_alive(false);
  response.prepare_payload();
  co_await http::async_write(connection.socket, response, asio::use_awaitable);
}

asio::awaitable<Answer> ControlServer::execute(Connection& connection, Request request) {
  // Nothing more is to come, so the socket becomes readable only when the caller hangs up.
  std::stop_source hung_up;
  request.stop = hung_up.get_token();
  connection.socket.async_wait(asio::socket_base::wait_read, [hung_up](boost::system::error_code aborted) {
    if (!aborted) hung_up.request_stop();
  });

  connection.executing = true;
  Answer answer = co_await dispatcher_.async_answer(request);
  connection.executing = false;
  co_return answer;
}

}  // namespace jobkeel::detail
