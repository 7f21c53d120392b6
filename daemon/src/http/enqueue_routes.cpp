#include <fmt/format.h>

#include "control/dispatcher.hpp"
#include "http/accepted.hpp"
#include "http/job_waits.hpp"
#include "http/route_table.hpp"
#include "http/schema.hpp"
#include "http/webhook.hpp"
#include "jobkeel/services/detail/text.hpp"
#include "jobkeel/workers/detail/store_writer.hpp"
#include "jobkeel/workers/detail/worker_catalog.hpp"
#include "operations/operations.hpp"
#include "operations/permission.hpp"
#include "tracing/request_context.hpp"

namespace jobkeel::web {
namespace {

struct EnqueueParameters : JobOptions {
  std::string worker;
};
BOOST_DESCRIBE_STRUCT(EnqueueParameters, (JobOptions), (worker))

/// A parameter is text, so an option that is a JSON document has been read as a string that holds one.
void unquote_documents(JobOptions& options) {
  boost::mp11::mp_for_each<detail::FieldsOf<JobOptions>>([&](auto field) {
    auto& option = options.*field.pointer;
    if constexpr (std::same_as<decltype(option), std::optional<Json>&>) {
      if (option) option->text = from_json<std::string>(option->text);
    }
  });
}

struct AwaitedJobs : detail::Enqueued {
  std::vector<Json> jobs;  ///< Null for one that cannot be read.
};
BOOST_DESCRIBE_STRUCT(AwaitedJobs, (detail::Enqueued), (jobs))

std::optional<std::string> idempotency_key_of(const IncomingRequest& request) {
  const std::optional<std::string_view> key = request.header("Idempotency-Key");
  return key ? std::optional<std::string>(*key) : std::nullopt;
}

/// The sender is a stranger until its signature is checked, so it is told nothing of other workers.
const auto& hooked_worker(const detail::WorkerCatalog& workers, const IncomingRequest& request) {
  const auto found = workers.all().find(*request.parameter("worker"));
  if (found == workers.all().end() || !found->second.webhook) throw NotFound("there is no such webhook");
  return *found;
}

void apply_options(const detail::OptionTemplates& templates, NewJob& job,
                   const detail::WorkerCatalog& workers) {
  // First, because the templates parse the payload.
  workers.check({&job, 1});
  try {
    templates.apply(job.options, job.payload);
  } catch (const InvalidCommand& error) {
    throw Refusal(400, error.what());
  }
}

/// The ways in for jobs.
class Intake {
 public:
  Intake(Resolver& root, std::shared_ptr<JobWaits> waits)
      : waits_(std::move(waits)),
        writer_(root.get<detail::StoreWriter>()),
        workers_(root.get<detail::CurrentWorkers>()),
        dispatcher_(root.get<detail::Dispatcher>()),
        loop_(root.get<EventLoop>()),
        clock_(root.get<const detail::HostLog>().clock),
        log_(root.get<const detail::HostLog>(), "http") {}

  asio::awaitable<Reply> enqueue(Exchange& exchange) const {
    return add(exchange, &Intake::job_from, WaitParameter::take_from(exchange.request));
  }
  asio::awaitable<Reply> receive(Exchange& exchange) const {
    return add(exchange, &Intake::delivery, std::nullopt);
  }

  void require_webhook(const IncomingRequest& head) const { hooked_worker(workers_.get(), head); }

  asio::awaitable<Reply> enqueue_many(Exchange& exchange) const {
    IncomingRequest& request = exchange.request;
    const std::optional<Duration> wait = WaitParameter::take_from(request);
    if (!request.parameters.empty()) {
      throw InvalidCommand(
          fmt::format(R"(this route takes no parameter such as {}; use "options" in the body)",
                      detail::in_quotes(request.parameters.front().first)));
    }
    if (const std::optional<std::string> key = idempotency_key_of(request); key || wait) {
      co_await loop_.async_run([&] {
        auto operation = request.read_body<detail::Enqueue>();
        if (wait && operation.payloads.texts.size() > 100)
          throw InvalidCommand("wait: a request can wait for up to 100 jobs");
        if (key) operation.options.idempotency_key = key;
        operation.options.awaited |= wait.has_value();
        request.body = to_json(operation);
      });
    }
    const detail::Request call{detail::Enqueue::name, request.body, request.correlation_id, {}, &request};
    Reply reply = co_await dispatcher_.async_answer(call);
    if (reply.status == 200 && wait) co_return co_await await_batch(reply.body, *wait, exchange);
    if (reply.status == 200) reply.status = 202;
    co_return reply;
  }

 private:
  asio::awaitable<Reply> await_batch(const std::string& enqueued, Duration wait,
                                     const Exchange& exchange) const {
    AwaitedJobs batch{from_json<detail::Enqueued>(enqueued), {}};
    co_await waits_->async_wait(batch.ids, wait, exchange);
    Reply reply;
    for (const JobId id : batch.ids) {
      const detail::ShowJob query{.id = id, .steps = false};
      Reply job = co_await waits_->async_show(query, exchange.request);
      if (job.status != 200) reply.status = 202;
      batch.jobs.push_back(job.status < 300 ? Json{std::move(job.body)} : Json());
    }
    co_await loop_.async_run([&] { reply.body = to_json(batch); });
    co_return reply;
  }

  /// A small job goes from the event loop straight to the store's writer, so that all connections share
  /// each commit. Checking a large one would hold the loop up.
  asio::awaitable<Reply> add(Exchange& exchange, NewJob (Intake::*make)(IncomingRequest&) const,
                             std::optional<Duration> wait) const {
    IncomingRequest& request = exchange.request;
    constexpr std::size_t largest_on_the_loop = 65'536;
    std::vector<NewJob> jobs;
    const auto make_job = [&] {
      NewJob& job = jobs.emplace_back((this->*make)(request));
      if (!job.options.correlation_id) job.options.correlation_id = request.correlation_id;
      job.options.awaited |= wait.has_value();
      detail::join_trace(job.options.meta, tracing::context_of(request));
    };
    if (request.body.size() <= largest_on_the_loop) {
      make_job();
    } else {
      co_await loop_.async_run(make_job);
    }
    const std::vector<AddedJob> added = co_await writer_.async_add(std::move(jobs));

    Reply reply = Reply::json(Accepted{added.front().id}, 202);
    if (wait) {
      const detail::ShowJob query{added.front().id};
      std::vector ids(1, query.id);
      co_await waits_->async_wait(std::move(ids), *wait, exchange);
      // The job is stored, so no failure to read it may pass for a failure to add it.
      if (Reply job = co_await waits_->async_show(query, request); job.status < 300) reply = std::move(job);
    }
    reply.headers = headers_for_added_job(added.front().id, added.front().is_new);
    co_return reply;
  }

  NewJob job_from(IncomingRequest& request) const {
    auto given = request.read_parameters<EnqueueParameters>();
    detail::require_permission_to_enqueue(request, given.worker, workers_.get());
    try {
      workers_.get().at(given.worker);
    } catch (const InvalidCommand& unknown) {
      throw NotFound(unknown.what());
    }
    NewJob job{std::exchange(given.worker, {}),
               {request.body.empty() ? "{}" : std::move(request.body)},
               static_cast<JobOptions&&>(given)};
    unquote_documents(job.options);
    if (auto key = idempotency_key_of(request)) job.options.idempotency_key = std::move(key);
    workers_.get().check({&job, 1});
    return job;
  }

  NewJob delivery(IncomingRequest& request) const {
    const detail::WorkerCatalog workers = workers_.get();
    const auto& [name, worker] = hooked_worker(workers, request);
    try {
      NewJob job = accept_delivery(*worker.webhook, request, clock_.now());
      if (!worker.enabled) throw Refusal(503, "the worker is disabled");
      job.worker = name;
      if (worker.options) apply_options(*worker.options, job, workers);
      workers.check({&job, 1});
      if (auto& id = job.options.idempotency_key) id->insert(0, detail::delivery_key_prefix);
      return job;
    } catch (const Refusal& refusal) {
      log_.warn("refused a webhook for {} from {}: {}", name, request.peer, refusal.what());
      throw;
    }
  }

  std::shared_ptr<JobWaits> waits_;
  detail::StoreWriter& writer_;
  const detail::CurrentWorkers& workers_;
  detail::Dispatcher& dispatcher_;
  EventLoop& loop_;
  const Clock& clock_;
  NamedLogger log_;
};

}  // namespace

void add_enqueue_routes(Routes& routes, Resolver& root, const std::shared_ptr<JobWaits>& waits) {
  const Intake intake(root, waits);
  routes.push_back(
      {.method = "POST",
       .path = "/v1/workers/{worker}/jobs",
       .handle = [intake](Exchange& exchange) { return intake.enqueue(exchange); },
       .description = {"Add a job, whose payload is the body", schema_of<EnqueueParameters>, schema_of<Json>,
                       schema_of<Accepted>, 202, true, schema_of<detail::JobWithHistory>},
       .takes_payload = true,
       .ability = detail::Ability::enqueue});
  routes.push_back({.method = "POST",
                    .path = "/v1/jobs",
                    .handle = [intake](Exchange& exchange) { return intake.enqueue_many(exchange); },
                    .description = {"Add several jobs, all or none", nullptr, schema_of<detail::Enqueue>,
                                    schema_of<detail::Enqueued>, 202, true, schema_of<AwaitedJobs>},
                    .operation = detail::Enqueue::name,
                    .ability = detail::Ability::enqueue});
  routes.push_back(
      {.method = "POST",
       .path = "/hooks/{worker}",
       .least = Caller::anonymous,
       .handle = [intake](Exchange& exchange) { return intake.receive(exchange); },
       .description = {"Add a job from a signed webhook", nullptr, schema_of<Json>, schema_of<Accepted>, 202},
       .takes_payload = true,
       .check_head = [intake](const IncomingRequest& head) { intake.require_webhook(head); }});
}

}  // namespace jobkeel::web
