#include "wire/messages.hpp"

#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>
#include <fmt/chrono.h>
#include <fmt/format.h>

#include "jobkeel/services/detail/text.hpp"
#include "jobkeel/workers/detail/byte_size.hpp"
#include "jobkeel/workers/detail/content_encoding.hpp"

namespace jobkeel::web {
namespace {

namespace beast = boost::beast;
namespace http = beast::http;

enum class Part { head, body };

/// Some clients send one after a body (RFC 9112, 2.2). Returns how many bytes that was.
std::size_t skip_empty_lines(beast::flat_buffer& buffer) {
  const std::string_view bytes(static_cast<const char*>(buffer.data().data()), buffer.size());
  const std::size_t length = std::min(bytes.find_first_not_of("\r\n"), bytes.size());
  buffer.consume(length);
  return length;
}

/// `/path?query` for `http://host/path?query`, which a server must accept too (RFC 9112, 3.2.2).
std::string origin_form(std::string_view target) {
  const std::size_t scheme_end = target.find("://");
  const std::string scheme = detail::lower_case(target.substr(0, std::min<std::size_t>(scheme_end, 6)));
  if (scheme_end == std::string_view::npos || (scheme != "http" && scheme != "https"))
    return std::string(target);
  target.remove_prefix(std::min(target.find_first_of("/?", scheme_end + 3), target.size()));
  return (target.starts_with('/') ? "" : "/") + std::string(target);
}

/// Feeds the parser until it has that part. The errors that it returns are Beast's.
template <bool IsRequest>
asio::awaitable<beast::error_code> parse(Part part, http::basic_parser<IsRequest>& parser,
                                         beast::flat_buffer& buffer, Stream& stream) {
  parser.header_limit(largest_head);
  parser.eager(part == Part::body);
  std::size_t head_bytes = 0;
  while (part == Part::head ? !parser.is_header_done() : !parser.is_done()) {
    beast::error_code error = http::error::need_more;
    if (IsRequest && !parser.got_some()) head_bytes += skip_empty_lines(buffer);
    if (buffer.size() > 0) {
      const std::size_t taken = parser.put(buffer.data(), error);
      buffer.consume(taken);
      head_bytes += part == Part::head ? taken : 0;
    }
    // Beast's own limit holds for each call, and not at all for the lines between chunks.
    const bool wants_more = error == http::error::need_more;
    if (head_bytes + (wants_more ? buffer.size() : 0) > largest_head) co_return http::error::header_limit;
    if (!error) continue;
    if (!wants_more) co_return error;

    const asio::mutable_buffer room = buffer.prepare(part == Part::head ? 4096 : 65'536);
    const std::span<char> into(static_cast<char*>(room.data()), room.size());
    const std::size_t bytes = co_await stream.read_some(into);
    buffer.commit(bytes);
    if (bytes > 0) continue;
    if (!parser.got_some()) co_return http::error::end_of_stream;
    parser.put_eof(error);
    co_return error;
  }
  co_return beast::error_code();
}

void refuse_malformed(beast::error_code error) {
  if (error == http::error::header_limit)
    throw Refusal(431, "the headers are over the limit of " + detail::ByteSize{largest_head}.to_string());
  if (error) throw Refusal(400, "the request is not HTTP/1.1: " + error.message());
}

[[noreturn]] void refuse_body(const BodyLimit& limit) {
  throw Refusal(413, fmt::format("the body is over the limit of {} ({})",
                                 detail::ByteSize{limit.bytes}.to_string(), limit.setting));
}

}  // namespace

struct RequestReader::State {
  beast::flat_buffer buffer;
  std::optional<http::request_parser<http::string_body>> parser;
};

RequestReader::RequestReader(Stream& stream) : stream_(stream), state_(std::make_unique<State>()) {}

RequestReader::~RequestReader() = default;

asio::awaitable<bool> RequestReader::read_head(IncomingRequest& request) {
  auto& parser = state_->parser.emplace();
  parser.body_limit(boost::none);
  const beast::error_code error = co_await parse<true>(Part::head, parser, state_->buffer, stream_);
  if (error == http::error::end_of_stream) co_return false;
  refuse_malformed(error);

  const auto& head = parser.get();
  if (!parser.chunked() && head.count(http::field::transfer_encoding) > 0) {
    state_->parser.reset();  // Nobody can tell where the next request begins.
    throw Refusal(501, "the only Transfer-Encoding that is served is chunked");
  }
  request.method = head.method_string();
  request.path = origin_form(head.target());
  for (const auto& field : head) request.headers.emplace_back(field.name_string(), field.value());
  co_return true;
}

asio::awaitable<void> RequestReader::read_body(IncomingRequest& request, const BodyLimit& limit) {
  auto& parser = *state_->parser;
  if (parser.is_done()) co_return;
  if (parser.content_length().value_or(0) > limit.bytes) refuse_body(limit);
  if (parser.get().version() == 11 && beast::iequals(parser.get()[http::field::expect], "100-continue"))
    co_await stream_.write("HTTP/1.1 100 Continue\r\n\r\n");

  parser.body_limit(limit.bytes);
  const beast::error_code error = co_await parse<true>(Part::body, parser, state_->buffer, stream_);
  if (error == http::error::body_limit) refuse_body(limit);
  refuse_malformed(error);
  request.body = std::move(parser.get().body());
}

bool RequestReader::has_begun() const { return state_->parser && state_->parser->got_some(); }

bool RequestReader::can_go_on() const {
  const auto& parser = state_->parser;
  return parser && parser->is_done() && parser->keep_alive();
}

void decode_body(IncomingRequest& request, const BodyLimit& limit) {
  using End = detail::DecodedBody::End;
  auto decoded =
      detail::decode_body(request.header("Content-Encoding").value_or(""), request.body, limit.bytes);
  if (!decoded) return;
  if (decoded->end == End::over_limit) refuse_body(limit);
  if (decoded->end == End::damaged) throw Refusal(400, "the compressed body is damaged or cut short");
  request.internals.encoded_body = std::exchange(request.body, std::move(decoded->bytes));
}

asio::awaitable<Reply> read_reply(Stream& stream) {
  beast::flat_buffer buffer;
  http::response_parser<http::string_body> parser;
  parser.body_limit(boost::none);
  const beast::error_code error = co_await parse<false>(Part::body, parser, buffer, stream);
  if (error) throw boost::system::system_error(error);
  auto& message = parser.get();
  co_return Reply{message.result_int(), std::move(message.body()), message[http::field::content_type]};
}

std::string head_of(const Reply& reply, bool keep_alive) {
  std::string head;
  const auto out = std::back_inserter(head);
  fmt::format_to(out, "HTTP/1.1 {} {}\r\nDate: {:%a, %d %b %Y %T} GMT\r\nConnection: {}\r\n", reply.status,
                 reason_phrase(reply.status), fmt::gmtime(std::time(nullptr)),
                 keep_alive ? "keep-alive" : "close");
  if (reply.status != 204 && reply.status != 304)
    fmt::format_to(out, "Content-Type: {}\r\nContent-Length: {}\r\n", reply.content_type, reply.body.size());
  for (const auto& [name, value] : reply.headers) fmt::format_to(out, "{}: {}\r\n", name, value);
  return head + "\r\n";
}

std::string_view reason_phrase(unsigned status) {
  if (status == 413) return "Content Too Large";
  if (status == 422) return "Unprocessable Content";
  return http::obsolete_reason(http::int_to_status(status));
}

}  // namespace jobkeel::web
