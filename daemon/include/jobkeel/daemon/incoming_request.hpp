#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "jobkeel/services/binding.hpp"
#include "jobkeel/services/errors.hpp"

namespace jobkeel {

namespace detail {
class Dispatcher;
struct NamedToken;

/// What only the built-in routes know of a request.
struct RequestInternals {
  std::string encoded_body;  ///< The body as it was sent, if its Content-Encoding has been undone.
  std::shared_ptr<const NamedToken> named_token;  ///< If the caller has one of `http.tokens`.
};
}  // namespace detail

/// Who sent a request. Each may do all that those before it may.
enum class Caller {
  anonymous,
  viewer,  ///< It has `http.viewer_token`.
  admin,   ///< It has `http.token`.
  local,   ///< It came through the control socket.
};
BOOST_DESCRIBE_ENUM(Caller, anonymous, viewer, admin, local)

using NamedValues = std::vector<std::pair<std::string, std::string>>;

/// An HTTP request that the daemon has received.
struct IncomingRequest {
  std::string method;
  std::string path;        ///< As it was sent, without the query.
  NamedValues parameters;  ///< Decoded: those of the route's path, and then the query's.
  NamedValues headers;
  std::string body;
  std::string peer;  ///< `192.0.2.7:50123`, or `local` on a Unix socket.
  Caller caller = Caller::anonymous;
  std::string correlation_id;
  detail::RequestInternals internals = {};  ///< The daemon's own, and no part of the API.

  /// The first of that name. A header's name may be in any case.
  std::optional<std::string_view> header(std::string_view name) const;
  std::optional<std::string_view> parameter(std::string_view name) const;

  /// Both fill a described struct, or throw InvalidCommand, which the caller gets as 400. A parameter that
  /// the struct does not have is a mistake, and one that is left out keeps its default.
  template <Bindable T>
  T read_parameters() const {
    T object{};
    read_parameters([&](Reader& reader, const Value& given) { reader.read(given, object); });
    return object;
  }

  template <Bindable T>
  T read_body() const {
    try {
      return from_json<T>(body);
    } catch (const JsonError& error) {
      throw InvalidCommand(std::string("the body does not fit: ") + error.what());
    }
  }

 private:
  void read_parameters(const std::function<void(Reader&, const Value&)>& read) const;
};

/// What a route answers.
struct Reply {
  unsigned status = 200;
  std::string body = {};
  std::string content_type = "application/json";
  NamedValues headers = {};

  template <Bindable T>
  static Reply json(const T& object, unsigned status = 200) {
    return {status, to_json(object)};
  }

  /// An RFC 9457 problem document.
  static Reply problem(unsigned status, std::string_view detail);
};

/// Tells any service of a scope which request it serves: that of a route, or of a remote command. Scoped,
/// and used by one thread at a time.
class RequestContext {
 public:
  /// Null in other work, such as a job.
  const IncomingRequest* find() const { return request_; }

  /// Throws std::logic_error in other work.
  const IncomingRequest& get() const;

 private:
  friend class detail::Dispatcher;

  const IncomingRequest* request_ = nullptr;
};

}  // namespace jobkeel
