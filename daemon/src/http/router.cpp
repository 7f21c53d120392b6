#include "http/router.hpp"

#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "control/protocol.hpp"
#include "http/route_table.hpp"
#include "http/signatures.hpp"
#include "http/webhook.hpp"
#include "jobkeel/services/detail/random_id.hpp"
#include "jobkeel/services/detail/text.hpp"
#include "jobkeel/workers/detail/store.hpp"
#include "jobkeel/workers/detail/webhook_settings.hpp"
#include "wire/url_coding.hpp"

namespace jobkeel::web {
namespace {

/// The parameters in the path, if it fits the pattern. Both begin with a slash.
std::optional<NamedValues> match(std::string_view pattern, std::string_view path) {
  const auto take_segment = [](std::string_view& rest) {
    const std::string_view segment = rest.substr(1, rest.find('/', 1) - 1);
    rest.remove_prefix(segment.size() + 1);
    return segment;
  };
  NamedValues parameters;
  while (!pattern.empty() && !path.empty()) {
    const std::string_view wanted = take_segment(pattern);
    const std::string_view found = take_segment(path);
    if (wanted.starts_with('{') && !found.empty()) {
      parameters.emplace_back(wanted.substr(1, wanted.size() - 2), percent_decoded(found));
    } else if (wanted != found) {
      return std::nullopt;
    }
  }
  return pattern.empty() && path.empty() ? std::optional(std::move(parameters)) : std::nullopt;
}

/// A named token counts as a viewer, which decides what is masked for it.
void identify_caller(IncomingRequest& request, const HttpSettings& settings) {
  const std::string_view given = bearer_token(request.header("Authorization").value_or(""));
  for (const auto& [name, named] : settings.tokens) {
    if (is_same_secret(given, named.token))
      request.internals.named_token = std::make_shared<const detail::NamedToken>(named);
  }
  const bool is_admin = settings.token && is_same_secret(given, *settings.token);
  const bool is_viewer = settings.viewer_token && is_same_secret(given, *settings.viewer_token);
  if (is_viewer || request.internals.named_token != nullptr) request.caller = Caller::viewer;
  if (is_admin) request.caller = Caller::admin;
}

/// A webhook's sender may mean something else by the header, and other strangers have no say.
std::string correlation_id_of(const IncomingRequest& request) {
  const std::string_view given = request.header(detail::correlation_header).value_or("");
  if (given.empty() || request.caller == Caller::anonymous) return detail::random_id();
  // A proxy or a tracer may have set it, so no request is refused for it.
  constexpr std::size_t longest = 128;
  std::string id(given.substr(0, longest));
  const auto is_unsafe = [](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) == 0 &&
           std::string_view("-.:=").find(c) == std::string_view::npos;
  };
  std::ranges::replace_if(id, is_unsafe, '_');
  return id;
}

Reply with_header(Reply reply, std::string name, std::string value) {
  reply.headers.emplace_back(std::move(name), std::move(value));
  return reply;
}

Reply unauthorised(const IncomingRequest& request) {
  return with_header(Reply::problem(401, request.header("Authorization")
                                             ? "that is not the daemon's token"
                                             : "send the daemon's token, as Authorization: Bearer TOKEN"),
                     "WWW-Authenticate", "Bearer");
}

/// A route may have put a caller's text in a header, where a line end would start another.
void check_reply(const Reply& reply) {
  const auto check = [](std::string_view name, std::string_view value) {
    const std::string lower = detail::lower_case(name);
    if (!detail::is_header_name(name) || value.find_first_of("\r\n\0", 0, 3) != std::string_view::npos ||
        lower == "content-length" || lower == "transfer-encoding" || lower == "connection")
      throw std::logic_error(fmt::format("the route's header {} cannot be sent", detail::in_quotes(name)));
  };
  check("Content-Type", reply.content_type);
  for (const auto& [name, value] : reply.headers) check(name, value);
  if (reply.status < 200 || reply.status > 599)
    throw std::logic_error(fmt::format("a route cannot answer with the status {}", reply.status));
}

}  // namespace

std::optional<std::string> why_forbidden(const Route& route, const IncomingRequest& request) {
  if (request.internals.named_token == nullptr || route.least == Caller::anonymous)
    return request.caller >= route.least ? std::nullopt
                                         : std::optional<std::string>("this token is read-only");
  // There the command's own route decides.
  if (route.path.starts_with(detail::commands_route)) return std::nullopt;
  if (!route.ability) return "no token of http.tokens may do this";
  if (request.internals.named_token->allows(*route.ability)) return std::nullopt;
  return fmt::format("this token may not {}", detail::name_of(*route.ability));
}

Router::Router(Resolver& root, const detail::ErrorCatalog& errors, const detail::HostLog& log)
    : errors_(errors), log_(log) {
  add_routes(routes_, root);
}

std::variant<const Route*, Reply> Router::admit(IncomingRequest& request,
                                                const HttpSettings& settings) const {
  if (request.caller != Caller::local) identify_caller(request, settings);
  request.correlation_id = correlation_id_of(request);

  if (!request.path.starts_with('/')) return Reply::problem(400, "the request's path must begin with /");
  const std::size_t query = std::min(request.path.find('?'), request.path.size());
  const NamedValues from_query = form_fields(request.path.substr(std::min(query + 1, request.path.size())));
  request.path.resize(query);

  // Of the routes that fit, the one that spells out the most.
  const Route* best = nullptr;
  std::set<std::string_view> other_methods;
  for (const Route& route : routes_) {
    std::optional<NamedValues> from_path = match(route.path, request.path);
    if (!from_path) continue;
    if (route.method != request.method && (route.method != "GET" || request.method != "HEAD")) {
      if (request.caller != Caller::anonymous || route.least == Caller::anonymous)
        other_methods.insert(route.method);
    } else if (best == nullptr || from_path->size() < request.parameters.size()) {
      best = &route;
      request.parameters = std::move(*from_path);
    }
  }
  request.parameters.insert(request.parameters.end(), from_query.begin(), from_query.end());

  const std::optional<std::string> forbidden = best != nullptr ? why_forbidden(*best, request) : std::nullopt;
  if (best != nullptr && !forbidden) {
    // An application's own authentication must not take a named token for the viewer's.
    if (best->least == Caller::anonymous && std::exchange(request.internals.named_token, nullptr))
      request.caller = Caller::anonymous;
    if (best->check_head) best->check_head(request);
    return best;
  }
  if (best == nullptr && !other_methods.empty()) {
    const std::string allowed = fmt::to_string(fmt::join(other_methods, ", "));
    return with_header(Reply::problem(405, "this path takes " + allowed), "Allow", allowed);
  }
  // To ask a webhook's sender for the token would invite giving it away.
  const bool is_stray_delivery = best == nullptr && request.path.starts_with("/hooks/");
  if (request.caller == Caller::anonymous && !is_stray_delivery) return unauthorised(request);
  if (forbidden) return Reply::problem(403, *forbidden);
  throw NotFound(fmt::format("this daemon has nothing at {}", detail::in_quotes(request.path)));
}

asio::awaitable<Reply> Router::answer(const Route& route, Exchange& exchange) const {
  try {
    Reply reply = co_await route.handle(exchange);
    check_reply(reply);
    co_return reply;
  } catch (...) {
    co_return failure(std::current_exception(), exchange.request.caller);
  }
}

Reply Router::failure(const std::exception_ptr& error, Caller caller) const {
  // A stranger whose own text came back masked could test guesses at any secret. So nothing is masked for a
  // stranger, who is told what is wrong with the request but not what is wrong here. A viewer is told both,
  // and only the second is masked.
  const bool is_stranger = caller == Caller::anonymous;
  const auto own_fault = [&](unsigned status, std::string_view in_short) {
    if (!is_stranger) return Reply::problem(status, detail::message_of(error));
    NamedLogger(log_, "http").warn("a request failed: {}", detail::message_of(error));
    return Reply::problem(status, in_short);
  };
  Reply reply;
  try {
    std::rethrow_exception(error);
  } catch (const IgnoredDelivery& ignored) {
    reply = Reply::json(std::map<std::string, std::string>{{"ignored", ignored.what()}});
  } catch (const detail::StoreError&) {
    reply = own_fault(503, "the store cannot be written");
  } catch (...) {
    reply = detail::problem_reply(error, errors_);
    if (reply.status == 500) reply = own_fault(500, "the request failed; the daemon's log says why");
  }
  const bool may_echo_a_guess = is_stranger || (caller == Caller::viewer && reply.status < 500);
  if (!may_echo_a_guess) reply.body = log_.mask.apply_to_json(std::move(reply.body));
  return reply;
}

}  // namespace jobkeel::web
