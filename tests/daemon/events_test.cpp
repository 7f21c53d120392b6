#include "daemon/fixtures.hpp"

namespace jobkeel::test {
namespace {

struct Tally {
  explicit Tally(Journal& kept_in) : journal(kept_in) { journal.note("new"); }
  void handle(const Ping& /*event*/, Session& session) {
    journal.note("ping " + std::to_string(++seen + session.uses++ * 100));
  }
  asio::awaitable<void> handle(const Add& event) {
    journal.note("add " + std::to_string(seen += event.a));
    co_return;
  }

  Journal& journal;
  int seen = 0;
};

struct HoldingHandler {
  explicit HoldingHandler(Session& /*session*/) {}
  void handle(const Ping& /*event*/) {}
};

void slow_handler(const Ping& /*event*/, Journal& journal) {
  journal.await("let go");
  journal.note("slow");
}

}  // namespace

TEST_CASE_METHOD(App,
                 "An event handler is one singleton, built at the start, with a scope for each delivery") {
  app.add_event_handler<Ping, Tally>().add_event_handler<Add, Tally>();
  start();
  CHECK(journal.text() == "new");
  host->events().publish(Ping{});
  host->events().publish(Add{10});
  host->events().publish(Ping{});
  CHECK(journal.text() == "new, open, ping 1, close, add 11, open, ping 12, close");
}

TEST_CASE_METHOD(App,
                 "A publisher waits for the first handler, or for none, and the rest are still tracked") {
  app.add_event_handler<Ping>(slow_handler);
  app.add_event_handler<Ping>([](const Ping&, Journal& noted) { noted.note("quick"); });
  const Wait wait = GENERATE(Wait::first, Wait::none);
  start().events().publish(Ping{}, wait);
  if (wait == Wait::none) journal.await("quick");
  CHECK(journal.text() == "quick");

  journal.note("let go");
  host->run_until_idle();
  CHECK(journal.text() == "quick, let go, slow");
}

TEST_CASE_METHOD(App, "One handler's failure stops no other, and is never silent") {
  app.add_event_handler<Add>([](const Add&) { throw std::domain_error("first broke"); });
  app.add_event_handler<Add>([](const Add& event) {
    if (event.a > 1) throw std::runtime_error("second broke");
  });
  app.add_event_handler<Add>([](const Add&, Journal& noted) { noted.note("third"); });

  start().events().publish(Add{1}, Wait::none);
  host->run_until_idle();
  CHECK(host->has_logged("failed to handle jobkeel::test::Add: first broke"));
  CHECK_THROWS_AS(host->events().publish(Add{1}), std::domain_error);
  CHECK_THROWS_AS(host->events().publish(Add{2}), AggregateError);
  CHECK(journal.text() == "third, third, third");
}

TEST_CASE_METHOD(App, "Events that nobody waits for reach a handler in order") {
  app.add_event_handler<Add>([](const Add& event, Journal& noted) { noted.note(std::to_string(event.a)); });
  start();
  std::string expected = "0";
  for (int i = 0; i < 50; ++i) host->events().publish(Add{i}, Wait::none);
  for (int i = 1; i < 50; ++i) expected += ", " + std::to_string(i);
  host->run_until_idle();
  CHECK(journal.text() == expected);
}

TEST_CASE_METHOD(App, "A handler may await an event of its own, which keeps the correlation id") {
  app.add_event_handler<Add>(
      [](const Add& event, Events& events, WorkContext& work, Journal& noted) -> asio::awaitable<void> {
        if (event.a > 0) co_await events.async_publish(Add{event.a - 1});
        noted.note(std::string(work.correlation_id()));
      });
  app.add_command<Ping>([](const Ping&, Events& events) { events.publish(Add{1}); });
  start().commands().execute(Ping{}, {{}, "trace-1"});
  CHECK(journal.text() == "trace-1, trace-1");
}

TEST_CASE_METHOD(EmbeddedApp, "Shutdown waits for handlers that are still running, and then cancels them") {
  app.add_event_handler<Ping>([](const Ping&, Journal& noted, WorkContext& work, std::stop_token stop) {
    wait_for_stop(stop);
    noted.note(work.stop_reason() == StopReason::shutdown ? "cancelled" : "not cancelled");
  });
  build("host: {shutdown_timeout: 50ms}").start();
  host->services().get<Events>().publish(Ping{}, Wait::none);
  host->stop();
  CHECK(journal.text() == "cancelled");
}

TEST_CASE_METHOD(EmbeddedApp,
                 "A host that stops when idle waits for handlers, and for the jobs that they add") {
  app.add_event_handler<JobSucceeded>([](const JobSucceeded& event, WorkContext& work, Journal& noted) {
    if (event.worker == "first") work.enqueue("second", 1);
    noted.note(event.worker);
  });
  const auto file = folder.write("jobkeel.yaml",
                                 "workers: {first: {command: log, at_start: true}, second: {command: log}}");
  host.emplace(std::move(app), HostOptions{.configuration = {.file = file}, .log = &log, .until_idle = true})
      .start();
  host->wait();
  CHECK(journal.text() == "first, second");
}

TEST_CASE_METHOD(App, "An event handler that would keep a scoped service is refused") {
  app.add_event_handler<Ping, HoldingHandler>();
  CHECK_THAT(mistakes(), Contains("HoldingHandler (singleton, events_test.cpp:") && Contains("cannot hold"));
}

}  // namespace jobkeel::test
