#include <libpq-fe.h>

#include <jobkeel/jobkeel.hpp>
#include <jobkeel/systemd/systemd_platform.hpp>
#include <jobkeel/testing/test_host.hpp>

#include <catch2/catch.hpp>

#include "support/postgres/postgres_server.hpp"
#include "support/temporary_folder.hpp"

namespace host_api {

using namespace jobkeel;
using namespace std::chrono_literals;

struct Square {
  using Result = int;
  int side = 0;
};
BOOST_DESCRIBE_STRUCT(Square, (), (side))
struct Inspect : Json {};
struct Elsewhere : Json {};
struct Mapped {};
struct Squared {};
struct TooLarge : std::runtime_error {
  using std::runtime_error::runtime_error;
};
BOOST_DESCRIBE_STRUCT(TooLarge, (), ())

struct SquareHandler {
  int execute(const Square& command, std::stop_token /*stop*/, Logger<SquareHandler>& log) const {
    log.trace("{}", 1);
    log.debug("{}", 2);
    log.info("{}", 3);
    log.warn("{}", 4);
    log.error("enabled: {}", log.enabled(LogLevel::error));
    return command.side * command.side;
  }
};

/// Has the method of each part of a pipeline, and of an event handler.
template <class Command>
struct Part {
  asio::awaitable<void> invoke(Next next) { co_await next.async_run(); }
  void validate(const Command& /*command*/, Validation& /*validation*/) {}
  void before(Call& call) {
    if (call.name() == "never") call.end();
    if (call.command<Mapped>() != nullptr) call.end(0);
  }
  void after(Call& call) {
    if (!call.error() && call.result<int>() != nullptr) call.set_result(*call.result<int>());
  }
  void handle(const Squared& /*event*/) {}
};
template <class Command>
struct ScopedPart : Part<Command> {};
template <class Command>
struct Mapper {
  int to_entity(const Command& /*command*/) { return 2; }
  std::string to_result(const int& entity) { return std::to_string(entity); }
};
struct MappedHandler {
  int execute(const int& entity) { return entity + 1; }
};

struct Service : HostedService {
  asio::awaitable<void> before_start(std::stop_token /*stop*/) override { co_return; }
  asio::awaitable<void> start(std::stop_token /*stop*/) override { co_return; }
  asio::awaitable<void> after_start(std::stop_token /*stop*/) override { co_return; }
  void stop_intake(std::stop_token /*cancel*/) override {}
  asio::awaitable<void> before_stop(std::stop_token /*cancel*/) override { co_return; }
  asio::awaitable<void> stop(std::stop_token /*cancel*/) override { co_return; }
  asio::awaitable<void> after_stop(std::stop_token /*cancel*/) override { co_return; }
};
struct Ticker {
  void run(std::stop_token stop) const {
    PeriodicTimer(clock, 1h).wait(stop);
    sleep_until(clock, SteadyTime::max(), stop);
  }
  const Clock& clock;
};
struct Supervisor : Platform {
  asio::awaitable<void> wait_for_start(std::stop_token /*stop*/) override { co_return; }
  void report_ready() override {}
  void report_reloading() override {}
  void report_stopping() override {}
  std::optional<Duration> heartbeat_interval() const override { return std::nullopt; }
  void report_heartbeat(std::string_view /*status*/) override {}
  void ask_for_time(Duration /*time*/) override {}
  asio::awaitable<void> finish() override { co_return; }
};
static_assert(std::derived_from<SystemdPlatform, Platform> && std::default_initializable<SystemdPlatform>);
struct Tenant {
  std::optional<std::string> placeholder(std::string_view field) const { return std::string(field); }
};
struct Discard : LogSink {
  void write(const LogRecord& /*record*/) override {}
};

asio::awaitable<void> tick(const Clock& clock, std::stop_token stop) {
  PeriodicTimer timer(clock, 1h);
  co_await timer.async_wait(stop);
  co_await async_sleep_until(clock, SteadyTime::max(), stop);
}

bool inspect(const Inspect& /*command*/, WorkContext& work, OptionsSnapshot<Square>& snapshot,
             RequestContext& request) {
  work.enqueue(Square{5});
  work.enqueue("squares", Square{6}, {.priority = 1});
  const NamedLogger log = work.log().about(*work.job());
  log.output("stdout", "a line");
  const HostConfiguration& configuration = work.configuration();
  return work.job_id() > 0 && work.attempt() == 1 && work.scheduled_at() && !work.deadline() &&
         !work.correlation_id().empty() && work.payload() == "{}" && !work.stop_token().stop_requested() &&
         work.stop_reason() == StopReason::none && &work.set_item(1) == work.find_item<int>() &&
         !work.scope().is_root() && work.environment() == configuration.environment() &&
         configuration.get<int>("app.square.side") == snapshot->side &&
         configuration.options<Square>().side == (*snapshot).side && request.find() == nullptr;
}

void configure(HostBuilder& app) {
  app.services().add_singleton<Platform, Supervisor>();
  app.services().add_singleton<Client>([] { return Client("absent"); });
  app.add_command<Square, SquareHandler>("square")
      .remote()
      .add_middleware<Part>()
      .add_scoped_middleware<ScopedPart>();
  app.add_command<Inspect>("inspect", &inspect);
  app.add_command<Squared>([](const Squared&) {});
  app.add_command<Mapped, MappedHandler>().add_mapper<Mapper>();
  app.add_forwarded_command<Elsewhere, Json>("elsewhere");
  app.add_error<TooLarge>("too-large").add_placeholders<Tenant>("tenant");
  app.pipeline<Square>().add_validator<Part>().add_pre_processor<Part>().add_post_processor<Part>();
  app.pipeline<Square>().add_validator<Part<Square>>().add_pre_processor<Part<Square>>();
  app.pipeline<Square>().add_validator([](const Square&, Validation&) {});
  app.pipeline()
      .add_middleware<Part<int>>()
      .add_scoped_middleware<ScopedPart<int>>()
      .add_post_processor<Part<int>>();
  app.pipeline()
      .add_middleware([](Next next) { next.run(); })
      .add_pre_processor([] {})
      .add_post_processor([] {});
  app.add_event_handler<Squared, Part<Squared>>().add_event_handler<JobDead>([](const JobDead&) {});
  app.add_hosted_service<Service>()
      .add_hosted_service<Ticker>(OnFault::restart)
      .add_hosted_service("tick", &tick);
  app.on_start([] { return true; }).on_stop([] {});
  app.add_options<Square>("square").validate([](const Square&, Validation&) {});
  app.add_route("POST", "/squares/{side}",
                [](const IncomingRequest& request, RequestContext& context) {
                  if (!context.get().header("x-asked") || !request.parameter("side"))
                    return Reply::problem(400, "not asked");
                  return Reply::json(request.read_parameters<Square>().side * request.read_body<int>(), 201);
                })
      .allow_viewers()
      .summary("A product");

  app.add_worker("squares").command("square").set("retry.attempts", 1).set("timeout", "1h");
  app.add_worker("inspections").command("inspect");
  app.add_worker("timed")
      .command("log")
      .schedule("@yearly")
      .timezone("UTC")
      .every(24h)
      .at_start()
      .overlap(Overlap::queue)
      .catch_up(0)
      .jitter(0s)
      .payload(Square{1})
      .after("squares", JobState::dead);
}

asio::awaitable<int> await_everything(Resolver& services, Commands& commands, Events& events) {
  auto& queue = services.get<JobQueue>();
  auto& controls = services.get<JobControls>();
  const Square square{3};
  const JobFilter filter{.worker = "squares"};
  const std::vector<NewJob> jobs{{"squares"}};
  co_await controls.async_pause("squares");
  const JobId id = co_await queue.async_enqueue(square);
  co_await queue.async_enqueue("squares", square);
  co_await queue.async_enqueue(jobs);
  co_await controls.async_cancel(id);
  co_await controls.async_retry(id);
  co_await controls.async_cancel_all(filter);
  co_await controls.async_retry_all(filter);
  co_await controls.async_resume("squares");
  co_await controls.async_wait(id, 1min);
  co_await controls.async_job(id);
  co_await events.async_publish(Squared(), Wait::first);
  co_await services.get<EventLoop>().async_run([] {});
  Scope scope = services.create_scope();
  co_await async_dispose(scope);
  co_return co_await commands.async_execute(square);
}

asio::awaitable<void> keep(asio::awaitable<int> work, int& result) { result = co_await std::move(work); }

template <class Controls>
void control(Controls& controls, const std::function<JobId()>& enqueue) {
  controls.pause("squares");
  const JobId id = enqueue();
  CHECK((controls.cancel(id) && controls.job(id).state == JobState::cancelled && controls.retry(id)));
  CHECK(controls.cancel_all({.worker = "squares"}) == 1);
  CHECK(controls.retry_all({.worker = "squares", .state = JobState::cancelled}) == 1);
  controls.resume("squares");
  CHECK(controls.wait(id, 1min, {}).result.text == "16");
}

struct Started {
  testing::TestHost host{configure, "app: {square: {side: 2}}", [](ServiceCollection&) {}};
};

TEST_CASE_METHOD(Started, "Jobs, commands and events") {
  host.set_patience(1min);
  const JobId id = host.enqueue(Inspect{{"{}"}});
  host.run_until_idle();
  CHECK(host.job(id).result.text == "true");
  CHECK(host.jobs().size() == host.published<JobSucceeded>().size());
  CHECK((host.has_logged("enabled: true") && !host.logs().front().logger.empty()));
  CHECK(host.commands().execute(Square{3}, CallOptions({}, "an-id")) == 9);
  CHECK(host.commands().execute<std::string>(Mapped()) == "3");
  CHECK_THROWS_AS(host.commands().execute<Json>(Elsewhere()), Unavailable);
  host.events().publish(Squared(), Wait::all);

  auto& queue = host.get<JobQueue>();
  control(host.get<JobControls>(), [&] { return queue.enqueue(Square{4}); });
  const JobId delayed = queue.enqueue("squares", Square{4}, {.delay = 1s});
  CHECK(queue.enqueue(std::vector<NewJob>{{"squares"}}).at(0).id > delayed);
}

TEST_CASE_METHOD(Started, "Coroutines") {
  int result = 0;
  auto& loop = host.get<EventLoop>();
  loop.run_to_end(loop.async_run_to_end(
      keep(await_everything(host.host().services(), host.commands(), host.events()), result)));
  CHECK(result == 9);

  std::atomic<int> calls = 0;
  loop.post([&] { calls += loop.context().stopped() ? 0 : 1; });
  loop.spawn(loop.async_run([] {}), {}, [&](const std::exception_ptr&) { ++calls; });
  host.wait_until([&] { return calls == 2; });
}

TEST_CASE_METHOD(Started, "The client") {
  Client client = host.client();
  client.add_command<Square>("square").add_error<TooLarge>("too-large");
  CHECK(client.execute(Square{2}) == client.call<int>("square", Square{2}));
  control(client, [&] { return client.enqueue(Square{4}); });
  CHECK(client.enqueue("squares", Square{4}, {}, {}) > 0);
  CHECK_THROWS_AS(Client(DaemonAddress{"no address"}), std::invalid_argument);
}

TEST_CASE_METHOD(Started, "Options, the clock and metrics") {
  int heard = 0;
  auto& monitor = host.get<OptionsMonitor<Square>>();
  const Subscription changes = monitor.on_change([&](const Square& square) { heard = square.side; });
  host.reload("app: {square: {side: 7}}");
  CHECK((heard == 7 && monitor.current()->side == 7 && host.get<const Square>().side == 2));

  testing::ManualClock& clock = host.clock();
  const Subscription steps = clock.on_step([&] { ++heard; });
  const SteadyTime start = clock.steady_now();
  host.advance(1s);
  clock.advance(1s);
  clock.set(clock.now() + 1s);
  CHECK((heard == 10 && clock.steady_now() == start + 2s));

  auto& metrics = host.get<Metrics>();
  const Counter counter = metrics.counter("a_total", "A.", Metrics::Labels{{"kind", "x"}});
  const Gauge gauge = metrics.gauge("b", "B.");
  const Histogram histogram = metrics.histogram("c", "C.", {1, 2});
  const Subscription scrapes = metrics.on_scrape([&] { gauge.set(4); });
  counter.add();
  histogram.observe(1);
  metrics.refresh();
  gauge.add(1);
  CHECK_THAT(metrics.text(), Catch::Contains("\nb 5\n"));
}

TEST_CASE("Routes and the HTTP client") {
  testing::TestHost host(configure, "http: {listen: '127.0.0.1:0', token: full-9f27c1}");
  const auto records = host.logs();
  const auto listening = std::ranges::find_if(records, [](const testing::LoggedRecord& record) {
    return record.message.starts_with("listening on");
  });
  REQUIRE(listening != records.end());
  const HttpAnswer answer = host.get<HttpClient>().send(
      {.method = "POST",
       .url = listening->message.substr(listening->message.find("http:")) + "/squares/6",
       .headers = {{"Authorization", "Bearer full-9f27c1"}, {"X-Asked", "1"}},
       .body = "7"});
  CHECK(answer.status == 201);
  CHECK(answer.read_error.empty());
  CHECK(from_json<int>(answer.body) == 42);
  static_assert(std::same_as<decltype(host.get<HttpClient>().async_send({})), asio::awaitable<HttpAnswer>>);
}

TEST_CASE("An embedded host on PostgreSQL") {
  const test::PostgresServer server;
  const test::TemporaryFolder folder;
  Discard log;
  HostBuilder app;
  configure(app);
  Host host(std::move(app), {{.file = folder.write("f.yaml", "store: {url: '" + server.url() + "'}")}, &log});
  HostLifetime& lifetime = host.lifetime();
  std::atomic<int> moments = 0;
  const std::array heard{lifetime.on_started([&] { ++moments; }), lifetime.on_stopping([&] { ++moments; }),
                         lifetime.on_stopped([&] { ++moments; })};
  host.start();
  host.reload();
  CHECK((!lifetime.services().empty() && lifetime.started_at() > TimePoint()));

  const std::unique_ptr<PGconn, void (*)(PGconn*)> connection(PQconnectdb(server.url().c_str()), PQfinish);
  const JobId id = PostgresQueue(connection.get(), "jobkeel").enqueue("squares", Square{3}, {.priority = 1});
  CHECK(host.services().get<JobControls>().wait(id).result.text == "9");
  PostgresQueue queue(connection.get());
  CHECK(queue.signal(queue.enqueue("squares", Square{3}, {.delay = 1h}), "go", Square{1}));

  lifetime.report_fault("test", std::make_exception_ptr(TooLarge("fault")));
  lifetime.request_stop();
  host.cancel();
  CHECK_THROWS_AS(host.wait(), TooLarge);
  CHECK((lifetime.stop_token().stop_requested() && lifetime.faults().size() == 1 && moments == 3));
  CHECK_THROWS_AS(Host({}, {{.file = folder / "absent.yaml"}}).stop(), ConfigurationError);
}

TEST_CASE("The whole of a main") {
  std::array<std::string, 2> words{"shop", "no-such-subcommand"};
  std::array<char*, 3> arguments{words[0].data(), words[1].data()};
  CHECK(run(2, arguments.data(), configure) == 2);
}

}  // namespace host_api
