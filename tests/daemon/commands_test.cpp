#include "daemon/fixtures.hpp"

namespace jobkeel::test {
namespace {

struct AddHandler {
  explicit AddHandler(Journal& journal) { journal.note("handler"); }
  int execute(const Add& command, Session& session) {
    return add_up(command) + ++session.uses * 100 + ++executions * 1000;
  }

  int executions = 0;
};

struct Unregistered {};

}  // namespace

TEST_CASE_METHOD(App, "Outside a scope, each execution gets a new scope and a new handler") {
  app.add_command<Add, AddHandler>();
  Commands& commands = start().commands();
  CHECK(commands.execute(Add{1, 2}) == 1103);
  CHECK(commands.execute(Add{1, 2}) == 1103);
  CHECK(journal.text() == "handler, open, close, handler, open, close");
}

TEST_CASE_METHOD(App, "Inside a scope, a command shares it, and still gets a new handler") {
  app.add_command<Add, AddHandler>();
  SECTION("from a plain handler") {
    app.add_command<Ping>([](const Ping&, Commands& commands) {
      commands.execute(Add{0});
      return commands.execute(Add{0});
    });
  }
  SECTION("from a coroutine") {
    app.add_command<Ping>([](const Ping&, Commands& commands) -> asio::awaitable<int> {
      co_await commands.async_execute(Add{0});
      co_return co_await commands.async_execute(Add{0});
    });
  }
  CHECK(start().commands().execute<int>(Ping{}) == 1200);
  CHECK(journal.text() == "handler, open, handler, close");
}

TEST_CASE_METHOD(App, "A plain handler runs off the event loop, and a coroutine on it") {
  const auto on_loop = [](EventLoop& loop) { return loop.context().get_executor().running_in_this_thread(); };
  app.services().add_instance(on_loop);
  using OnLoop = decltype(on_loop);
  app.add_command<Ping>([](const Ping&, EventLoop& loop, OnLoop& ask) { return ask(loop); });
  app.add_command<Add>(
      [](const Add&, EventLoop& loop, OnLoop& ask) -> asio::awaitable<int> { co_return ask(loop) ? 1 : 0; });
  CHECK_FALSE(start().commands().execute<bool>(Ping{}));
  CHECK(host->commands().execute(Add{0}) == 1);
}

TEST_CASE_METHOD(App, "A blocking call on the event loop is an error that names the other form") {
  app.add_command<Ping>("ping", [](const Ping&) {});
  app.add_command<Add>(
      [](const Add& which, Commands& commands, Events& events, JobQueue& queue) -> asio::awaitable<int> {
        if (which.a == 0) commands.execute(Ping{});
        if (which.a == 1) events.publish(Ping{});
        if (which.a == 2) queue.enqueue(Ping{});
        co_return 0;
      });
  Commands& commands = start("workers: {pings: {command: ping}}").commands();
  CHECK_THROWS_WITH(commands.execute(Add{0}), Contains("co_await async_execute()"));
  CHECK_THROWS_WITH(commands.execute(Add{1}), Contains("co_await async_publish()"));
  CHECK_THROWS_WITH(commands.execute(Add{2}), Contains("co_await async_enqueue()"));
}

TEST_CASE_METHOD(App,
                 "A result need not be copyable, and what a handler throws reaches the caller as it is") {
  app.add_command<Ping>([](const Ping&) { return std::make_unique<int>(7); });
  app.add_command<Add>([](const Add&) -> int { throw std::out_of_range("too big"); });
  CHECK(*start().commands().execute<std::unique_ptr<int>>(Ping{}) == 7);
  CHECK_THROWS_AS(host->commands().execute(Add{0}), std::out_of_range);
}

TEST_CASE_METHOD(
    App, "A command with no handler, or a result of the wrong type, is refused before anything runs") {
  app.add_command<Add, AddHandler>();
  CHECK_THROWS_WITH(start().commands().execute(Ping{}), Contains("Ping has no handler"));
  CHECK_THROWS_WITH(host->commands().execute<double>(Add{0}), Contains("is int, not double"));
  CHECK(journal.text().empty());
}

TEST_CASE_METHOD(App, "Mistakes in commands are reported at the start, and say why") {
  SECTION("a handler that is also a service") {
    app.add_command<Add, AddHandler>();
    app.services().add_singleton<AddHandler>();
    CHECK_THAT(mistakes(),
               Contains("also registered as a service") && Contains("built anew for each execution"));
  }
  SECTION("two handlers") {
    app.add_command<Add, AddHandler>();
    app.add_command<Add>(add_up);
    CHECK_THAT(mistakes(),
               Contains("Add has two handlers (commands_test.cpp:") && Contains("publish an event"));
  }
  SECTION("one name twice") {
    app.add_command<Add>("log", add_up);
    CHECK_THAT(mistakes(), Contains("are both named \"log\""));
  }
  SECTION("a parameter that nothing supplies") {
    app.add_command<Ping>([](const Ping&, Unregistered&) {});
    CHECK_THAT(mistakes(), Contains("the handler of jobkeel::test::Ping") && Contains("Unregistered"));
  }
  SECTION("a result other than the declared one") {
    app.add_command<Add>([](const Add&) { return 1.5; });
    CHECK_THAT(mistakes(), Contains("declares the result int, but its handler gives double"));
  }
  SECTION("a named command that cannot be JSON") {
    app.add_command<Unregistered>("opaque", [](const Unregistered&) {});
    CHECK_THAT(mistakes(), Contains("BOOST_DESCRIBE_STRUCT"));
  }
}

}  // namespace jobkeel::test
