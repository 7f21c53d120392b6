#include "control/control_client.hpp"

#include <utility>

#include <boost/asio/local/stream_protocol.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/span_body.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>
#include <fmt/format.h>

#include "control/control_socket.hpp"
#include "control/protocol.hpp"

namespace jobkeel::detail {

std::optional<std::string> call_daemon(const std::filesystem::path& folder, std::string_view command,
                                       std::string_view json) {
  namespace http = boost::beast::http;
  using boost::asio::local::stream_protocol;

  FileDescriptor connected = connect_to_control_socket(folder);
  if (!connected) return std::nullopt;
  if (json.size() > largest_request)
    throw std::runtime_error("the request is over the limit of 1 GiB; send it in parts");
  boost::asio::io_context context(1);
  stream_protocol::socket socket(context, stream_protocol(), connected.release());

  http::request<http::span_body<const char>> request(http::verb::post,
                                                     fmt::format("{}{}", commands_route, command), 11, json);
  request.set(http::field::host, "localhost");
  request.set(http::field::content_type, "application/json");
  request.prepare_payload();

  boost::beast::flat_buffer buffer;
  buffer.reserve(65'536);
  http::response_parser<http::string_body> parser;
  parser.body_limit(std::numeric_limits<std::uint64_t>::max());
  boost::system::error_code error;
  http::write(socket, request, error);
  if (error)
    throw std::runtime_error(
        "the daemon went away before it had the request, so nothing was done; try again");
  http::read(socket, buffer, parser, error);
  if (error)
    throw std::runtime_error(
        "the daemon went away before it answered, so the request may or may not have taken effect");
  return result_of({parser.get().result_int(), std::move(parser.get().body())});
}

}  // namespace jobkeel::detail
