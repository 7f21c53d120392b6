#include "control/dispatcher.hpp"
#include "http/route_table.hpp"
#include "http/schema.hpp"
#include "jobkeel/workers/detail/controls.hpp"
#include "operations/operations.hpp"

namespace jobkeel::web {
namespace {

struct SignalById {
  JobId id = 0;
  std::string name;

  detail::SendSignal operation() const { return {.id = id, .signal = name}; }
};
BOOST_DESCRIBE_STRUCT(SignalById, (), (id, name))

struct SignalByKey {
  std::string worker;
  std::string name;
  std::optional<std::string> unique;

  detail::SendSignal operation() const { return {.worker = worker, .unique = unique, .signal = name}; }
};
BOOST_DESCRIBE_STRUCT(SignalByKey, (), (worker, name, unique))

asio::awaitable<Reply> send_signal(detail::Dispatcher& dispatcher, detail::SendSignal operation,
                                   const IncomingRequest& request) {
  if (!request.body.empty()) operation.payload = request.read_body<Json>().text;
  const std::string json = to_json(operation);
  const detail::Request call{detail::SendSignal::name, json, request.correlation_id, {}, &request};
  Reply reply = co_await dispatcher.async_answer(call);
  if (reply.status != 200) co_return reply;
  const auto answer = from_json<detail::SignalReport>(reply.body);
  if (answer.outcome > detail::Signalled::Fate::repeated)
    throw Refusal(409, detail::why_undelivered({answer.outcome, answer.id}, operation.signal));
  co_return Reply::json<detail::SignalAnswer>(answer);
}

template <class Parameters>
Route signal_route(detail::Dispatcher& dispatcher, std::string path, std::string summary) {
  const auto handle = [&dispatcher](Exchange& exchange) {
    return send_signal(dispatcher, exchange.request.read_parameters<Parameters>().operation(),
                       exchange.request);
  };
  return {.method = "POST",
          .path = std::move(path),
          .handle = handle,
          .description = {std::move(summary), schema_of<Parameters>, schema_of<Json>,
                          schema_of<detail::SignalAnswer>},
          .operation = detail::SendSignal::name,
          .takes_payload = true,
          .ability = detail::Ability::signal};
}

}  // namespace

void add_signal_routes(Routes& routes, Resolver& root) {
  auto& dispatcher = root.get<detail::Dispatcher>();
  routes.push_back(signal_route<SignalById>(dispatcher, "/v1/jobs/{id}/signals/{name}",
                                            "Send a job a signal, whose payload is the body"));
  routes.push_back(signal_route<SignalByKey>(dispatcher, "/v1/workers/{worker}/signals/{name}",
                                             "Send a signal to the unfinished job that has a unique key"));
}

}  // namespace jobkeel::web
