#include <coroutine>
#include <exception>
#include <span>
#include <stop_token>

#include "examples.hpp"

namespace {

class Dashboard {
 public:
  Mailer* mailer = nullptr;
  Mailer* bulk = nullptr;
  std::vector<Mailer*> all;

  bool has_database() const { return database_ != nullptr; }

 private:
  Database* database_ = nullptr;

 public:
  using InjectedMembers =
      jobkeel::Members<jobkeel::Required<&Dashboard::mailer>, jobkeel::Required<&Dashboard::bulk, "bulk">,
                       jobkeel::Required<&Dashboard::all>, jobkeel::IfRegistered<&Dashboard::database_>>;
};

std::string greet(const std::string& whom, Mailer& mailer) noexcept { return whom + " by " + mailer.name(); }

struct Invoice {
  int number;
};

struct InvoiceHandler {
  int execute(const Invoice& invoice, Database& /*database*/) const { return invoice.number; }
  bool stopped(std::stop_token stop, const Invoice& /*invoice*/) { return stop.stop_requested(); }
};

/// A coroutine that does nothing until it is resumed, as Asio's do.
struct Lazy {
  struct promise_type {  // NOLINT(readability-identifier-naming)
    Lazy get_return_object() { return {std::coroutine_handle<promise_type>::from_promise(*this)}; }
    std::suspend_always initial_suspend() { return {}; }
    std::suspend_never final_suspend() noexcept { return {}; }
    void return_void() {}
    void unhandled_exception() { std::terminate(); }
  };
  std::coroutine_handle<> handle;
};

Lazy list_later(Strings& out, const std::vector<Mailer*>& by_reference, std::span<Mailer* const> view,
                const Keyed<Mailer, "bulk">& keyed) {
  out = {by_reference.front()->name(), view.front()->name(), keyed->name()};
  co_return;
}

}  // namespace

TEST_CASE("listed members are filled after construction") {
  ServiceCollection services;
  services.add_singleton<Dashboard>()
      .add_singleton<Mailer, FakeMailer>()
      .keyed("bulk")
      .add_singleton<Mailer, SmtpMailer>();
  const auto provider = services.build();

  const auto& dashboard = provider.get<Dashboard>();
  CHECK(dashboard.mailer->name() == "fake");
  CHECK(dashboard.bulk->name() == "smtp");
  CHECK(names_of(dashboard.all) == Strings{"fake"});
  CHECK_FALSE(dashboard.has_database());
  CHECK(services.add_singleton<Database>().build().create<Dashboard>()->has_database());
}

TEST_CASE("listed members are checked by build") {
  const auto services = ServiceCollection().add_singleton<Dashboard>().add_scoped<Mailer, FakeMailer>();
  CHECK_THROWS_WITH(services.build(),
                    Contains(R"(needs Mailer["bulk"])") && Contains("cannot hold FakeMailer"));
}

TEST_CASE("invoking") {
  ServiceCollection services;
  services.add_scoped<Mailer, SmtpMailer>().add_scoped<Database>().add_transient<InvoiceHandler>();
  const auto provider = services.keyed("bulk").add_scoped<Mailer, FakeMailer>().build();
  auto scope = provider.create_scope();
  const Invoice invoice{42};

  SECTION("a function takes some arguments from the caller and the rest from the scope") {
    CHECK(scope.invoke(greet, std::string("ann")) == "ann by smtp");
  }
  SECTION("a lambda may return a reference") {
    CHECK(&scope.invoke([](Database& database) -> Database& { return database; }) == &scope.get<Database>());
  }
  SECTION("a method's object comes from the caller or from the scope") {
    CHECK(scope.invoke(&InvoiceHandler::execute, InvoiceHandler(), invoice) == 42);
    CHECK(scope.invoke(&InvoiceHandler::execute, invoice) == 42);
  }
  SECTION("an argument that is marked if_wanted goes only to a function that asks") {
    std::stop_source source;
    source.request_stop();
    CHECK(scope.invoke(&InvoiceHandler::stopped, invoice, jobkeel::if_wanted(source.get_token())));
    CHECK(scope.invoke(&InvoiceHandler::execute, invoice, jobkeel::if_wanted(source.get_token())) == 42);
  }
  SECTION("a coroutine's lists and keyed parameters outlast the call") {
    Strings names;
    const Lazy lazy = scope.invoke(list_later, names);
    CHECK(names.empty());
    lazy.handle.resume();
    CHECK(names == Strings{"smtp", "smtp", "fake"});
  }
  SECTION("at the root, a function cannot have scoped services") {
    CHECK_THROWS_WITH(provider.invoke([](Database&) {}), Contains("the invoked function -> Database"));
  }
}

TEST_CASE("a registered call is checked by build as running in a scope") {
  ServiceCollection services;
  services.add_transient<InvoiceHandler>().check_call<const Invoice&, jobkeel::IfWanted<std::stop_token>>(
      "InvoiceHandler::execute", &InvoiceHandler::execute);
  CHECK_THROWS_WITH(services.build(),
                    StartsWith("InvoiceHandler::execute (called in a scope, injection_test.cpp:") &&
                        Contains("needs Database"));
  CHECK(problems_of(services.add_scoped<Database>()).empty());
}
