#include "control/dispatcher.hpp"
#include "http/accepted.hpp"
#include "http/job_waits.hpp"
#include "http/route_table.hpp"
#include "http/schema.hpp"
#include "jobkeel/services/detail/text.hpp"
#include "operations/operations.hpp"
#include "operations/status.hpp"

/// The routes that only carry their parameters to an operation.

namespace jobkeel::web {
namespace {

struct OneJob {
  JobId id = 0;
};
BOOST_DESCRIBE_STRUCT(OneJob, (), (id))

struct JobToRetry : OneJob {
  bool restart = false;
};
BOOST_DESCRIBE_STRUCT(JobToRetry, (OneJob), (restart))

struct OneWorker {
  std::string worker;
};
BOOST_DESCRIBE_STRUCT(OneWorker, (), (worker))

struct ManyJobs : detail::JobSearch {
  std::optional<std::int64_t> cursor;
  bool dry_run = false;
};
BOOST_DESCRIBE_STRUCT(ManyJobs, (detail::JobSearch), (cursor, dry_run))

struct JobsToRetry : ManyJobs {
  bool restart = false;
};
BOOST_DESCRIBE_STRUCT(JobsToRetry, (ManyJobs), (restart))

struct JobsToDelete : ManyJobs {};
BOOST_DESCRIBE_STRUCT(JobsToDelete, (ManyJobs), ())

/// A null filter would widen a change. Version 0.1 took a null `worker` or `state` for none.
template <class Parameters>
bool may_be_null(std::string_view key) {
  if (!std::derived_from<Parameters, ManyJobs> || key == "cursor") return true;
  return !std::same_as<Parameters, JobsToDelete> && (key == "worker" || key == "state");
}

/// So that a filter which is sent as JSON narrows the choice as one in the query does.
template <class Parameters>
void take_parameters_from_body(IncomingRequest& request) {
  if (request.body.empty()) return;
  constexpr std::size_t largest = 65'536;
  const auto refuse = [] {
    throw InvalidCommand("give the parameters in the query, or as the plain fields of a small JSON object");
  };
  if (request.body.size() > largest) refuse();
  const Value body = parse_json(request.read_body<Json>().text);
  if (body.kind != Value::Kind::map) refuse();
  for (const Member& field : body.members) {
    for (const Value& item : detail::one_or_many(field.value)) {
      if (!item.is_scalar()) refuse();
      if (item.kind != Value::Kind::null) {
        request.parameters.emplace_back(field.key, item.text);
      } else if (!may_be_null<Parameters>(field.key)) {
        throw InvalidCommand(detail::in_quotes(field.key) + " is null; give it a value, or leave it out");
      }
    }
    // As no filter at all, it would widen the choice.
    if (field.value.kind == Value::Kind::list && field.value.items.empty())
      throw InvalidCommand("the list " + detail::in_quotes(field.key) + " is empty");
  }
}

/// Takes out the parameters of a search that may be repeated.
detail::JobSearch take_lists(IncomingRequest& request) {
  detail::JobSearch lists;
  std::erase_if(request.parameters, [&](const auto& parameter) {
    if (parameter.first != "ids" && parameter.first != "payload") return false;
    const auto one = IncomingRequest{.parameters = {parameter}}.read_parameters<detail::JobSearch>();
    std::ranges::copy(one.ids.all, std::back_inserter(lists.ids.all));
    std::ranges::copy(one.payload.all, std::back_inserter(lists.payload.all));
    return true;
  });
  return lists;
}

template <class Parameters>
Parameters parameters_of(IncomingRequest& request) {
  take_parameters_from_body<Parameters>(request);
  if constexpr (std::derived_from<Parameters, detail::JobSearch>) {
    detail::JobSearch lists = take_lists(request);
    auto search = request.read_parameters<Parameters>();
    search.ids = std::move(lists.ids);
    search.payload = std::move(lists.payload);
    if (std::derived_from<Parameters, ManyJobs> && search.is_empty())
      throw InvalidCommand("say which jobs, by worker, state, ids or another filter");
    return search;
  } else {
    return request.read_parameters<Parameters>();
  }
}

asio::awaitable<Reply> show_job(JobWaits& waits, Exchange& exchange) {
  const std::optional<Duration> wait = WaitParameter::take_from(exchange.request);
  const auto query = parameters_of<detail::ShowJob>(exchange.request);
  if (wait) {
    // This look only admits the caller, so it spares the work of `why`.
    const detail::ShowJob glance{.id = query.id, .steps = false};
    Reply first = co_await waits.async_show(glance, exchange.request);
    if (first.status >= 300) co_return first;
    std::vector ids(1, query.id);
    if (first.status == 202) co_await waits.async_wait(std::move(ids), *wait, exchange);
  }
  Reply reply = co_await waits.async_show(query, exchange.request);
  if (!wait && reply.status == 202) reply.status = 200;
  co_return reply;
}

asio::awaitable<Reply> perform(detail::Dispatcher& dispatcher, std::string_view operation, std::string json,
                               bool has_result, const IncomingRequest& request) {
  const detail::Request call{operation, json, request.correlation_id, {}, &request};
  Reply reply = co_await dispatcher.async_answer(call);
  if (reply.status == 200 && !has_result) co_return Reply{204};
  try {
    // All that these operations can object to is the worker, which here is part of the address.
    if (reply.status == 400 && request.path.starts_with("/v1/workers/")) detail::result_of(reply);
  } catch (const InvalidCommand& unknown) {
    throw NotFound(unknown.what());
  }
  co_return reply;
}

asio::awaitable<Reply> fire_worker(detail::Dispatcher& dispatcher, IncomingRequest& request) {
  std::string json = to_json(parameters_of<detail::Fire>(request));
  Reply reply = co_await perform(dispatcher, detail::Fire::name, std::move(json), true, request);
  if (reply.status != 200) co_return reply;
  const auto enqueued = from_json<detail::Enqueued>(reply.body);
  reply = Reply::json(Accepted{enqueued.ids.front()}, 202);
  reply.headers = headers_for_added_job(enqueued.ids.front(), enqueued.added > 0);
  co_return reply;
}

class OperationRoutes {
 public:
  OperationRoutes(Routes& routes, detail::Dispatcher& dispatcher)
      : routes_(routes), dispatcher_(dispatcher) {}

  /// Parameters has some of the operation's fields, unless `convert` makes the one from the other.
  template <class Operation, class Parameters = Operation, class Convert = std::identity>
  Route& add(const std::string& method, std::string path, std::string summary, Convert convert = {}) {
    using Result = typename Operation::Result;
    Description description{std::move(summary), schema_of<Parameters>, nullptr, nullptr, 204};
    if constexpr (!std::is_void_v<Result>) {
      description.result = schema_of<Result>;
      description.status = 200;
    }
    const auto handle = [&dispatcher = dispatcher_, convert](Exchange& exchange) {
      IncomingRequest& request = exchange.request;
      return perform(dispatcher, Operation::name, to_json(convert(parameters_of<Parameters>(request))),
                     !std::is_void_v<Result>, request);
    };
    routes_.push_back({method, std::move(path), method == "GET" ? Caller::viewer : Caller::admin, handle,
                       std::move(description), Operation::name});
    return routes_.back();
  }

 private:
  Routes& routes_;
  detail::Dispatcher& dispatcher_;
};

}  // namespace

void add_operation_routes(Routes& routes, Resolver& root, const std::shared_ptr<JobWaits>& waits) {
  using namespace detail;
  auto& dispatcher = root.get<Dispatcher>();
  OperationRoutes api(routes, dispatcher);

  api.add<GetStatus>("GET", "/v1/status", "The daemon, its services and every worker");
  api.add<Reload>("POST", "/v1/reload", "Reload the configuration");
  api.add<Wake>("POST", "/v1/wake", "Look for jobs that were written straight to the store");

  api.add<GetStats>("GET", "/v1/stats", "Counts, waits and durations of the runs on all nodes").ability =
      Ability::read;
  api.add<ListJobs>("GET", "/v1/jobs", "A page of jobs, newest first").ability = Ability::read;
  api.add<ListCauses>("GET", "/v1/causes", "The errors of a page of jobs, grouped by cause").ability =
      Ability::read;
  api.add<ListLogs>("GET", "/v1/logs", "A page of jobs' log records, oldest first").ability = Ability::read;
  routes.push_back({.method = "GET",
                    .path = "/v1/jobs/{id}",
                    .least = Caller::viewer,
                    .handle = [waits](Exchange& exchange) { return show_job(*waits, exchange); },
                    .description = {.summary = "A job with its history and steps",
                                    .parameters = schema_of<ShowJob>,
                                    .result = schema_of<JobWithHistory>,
                                    .result_after_wait = schema_of<JobWithHistory>},
                    .operation = ShowJob::name,
                    .ability = Ability::read});

  api.add<CancelJobs, OneJob>("POST", "/v1/jobs/{id}/cancel", "Cancel a job");
  api.add<RetryJobs, JobToRetry>("POST", "/v1/jobs/{id}/retry", "Retry a job");
  api.add<CancelJobs, ManyJobs>("POST", "/v1/jobs/cancel", "Cancel a page of jobs");
  api.add<RetryJobs, JobsToRetry>("POST", "/v1/jobs/retry", "Retry a page of jobs");
  api.add<DeleteJobs, OneJob>("POST", "/v1/jobs/{id}/delete", "Delete a finished job");
  api.add<DeleteJobs, JobsToDelete>("POST", "/v1/jobs/delete", "Delete a page of finished jobs");

  api.add<SetPaused, OneWorker>("POST", "/v1/workers/{worker}/pause", "Pause a worker",
                                [](const OneWorker& one) { return SetPaused{one.worker, true}; });
  api.add<SetPaused, OneWorker>("POST", "/v1/workers/{worker}/resume", "Resume a worker",
                                [](const OneWorker& one) { return SetPaused{one.worker, false}; });
  routes.push_back(
      {.method = "POST",
       .path = "/v1/workers/{worker}/fire",
       .handle = [&dispatcher](Exchange& exchange) { return fire_worker(dispatcher, exchange.request); },
       .description = {"Add the job that a worker's schedule would add", schema_of<Fire>, nullptr,
                       schema_of<Accepted>, 202},
       .operation = Fire::name});
  api.add<ListTimers>("GET", "/v1/workers/{worker}/timers", "How far a worker's timers have come").ability =
      Ability::read;
  api.add<GetPayloadLimit>("GET", "/v1/workers/{worker}/payload-limit", "The largest payload, in bytes")
      .ability = Ability::enqueue;
}

}  // namespace jobkeel::web
