#include "control/socket_transport.hpp"

#include <utility>

#include <boost/asio/local/stream_protocol.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/span_body.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>
#include <fmt/format.h>

#include "control/control_socket.hpp"
#include "jobkeel/daemon/client.hpp"
#include "jobkeel/services/detail/random_id.hpp"
#include "jobkeel/services/errors.hpp"

namespace jobkeel::detail {

Answer SocketTransport::send(const Request& request) {
  namespace http = boost::beast::http;
  using boost::asio::local::stream_protocol;

  check_correlation_id(request.correlation_id);
  if (request.command.find_first_of(std::string_view(" \t\r\n\0", 5)) != std::string_view::npos)
    throw NotFound("a command's name has no spaces");
  if (request.json.size() > largest_request)
    throw InvalidCommand("the request is over the limit of 1 GiB; send it in parts");
  FileDescriptor connected = connect_to_control_socket(folder_);
  if (!connected) throw Unavailable(fmt::format("no daemon is running in {}", folder_.string()));

  boost::asio::io_context context(1);
  stream_protocol::socket socket(context, stream_protocol(), connected.release());
  const std::stop_callback hang_up(
      request.stop, [descriptor = socket.native_handle()] { ::shutdown(descriptor, SHUT_RDWR); });

  http::request<http::span_body<const char>> message(
      http::verb::post, fmt::format("{}{}", commands_route, request.command), 11, request.json);
  message.set(http::field::host, "localhost");
  message.set(http::field::content_type, "application/json");
  if (!request.correlation_id.empty()) message.set(correlation_header, request.correlation_id);
  message.prepare_payload();

  boost::beast::flat_buffer buffer;
  buffer.reserve(65'536);
  http::response_parser<http::string_body> parser;
  parser.body_limit(std::numeric_limits<std::uint64_t>::max());
  boost::system::error_code unsent;
  boost::system::error_code unanswered;
  http::write(socket, message, unsent);
  if (!unsent) http::read(socket, buffer, parser, unanswered);

  if ((unsent || unanswered) && request.stop.stop_requested()) throw Cancelled("the call was cancelled");
  if (unsent) throw Unavailable("the daemon went away before it had the request");
  if (unanswered)
    throw NoAnswer(
        "the daemon went away before it answered, so the request may or may not have taken effect");
  return {parser.get().result_int(), std::move(parser.get().body())};
}

}  // namespace jobkeel::detail
