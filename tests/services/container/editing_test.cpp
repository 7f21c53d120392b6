#include "examples.hpp"

namespace {

struct Retrying : Mailer {
  Retrying(Database& /*outbox*/, Mailer& wrapped) : inner(wrapped) {}
  std::string name() const override { return "retrying " + inner.name(); }
  Mailer& inner;
};

struct Logging : Mailer {
  explicit Logging(Mailer& wrapped) : inner(wrapped) {}
  std::string name() const override { return "logging " + inner.name(); }
  Mailer& inner;
};

struct HTTPGateway {};

auto smtp() {
  return [] { return SmtpMailer(); };
}

}  // namespace

TEST_CASE("if_absent adds only what is not there under the same key") {
  ServiceCollection services;
  services.if_absent().add_singleton<Mailer, SmtpMailer>().if_absent().add_singleton<Mailer, FakeMailer>();
  const auto provider = services.keyed("k").if_absent().add_singleton<Mailer, FakeMailer>().build();
  CHECK(names_of(provider.get_all<Mailer>()) == Strings{"smtp"});
  CHECK(provider.get<Mailer>("k").name() == "fake");
}

TEST_CASE("replacing drops every earlier registration of the service") {
  ServiceCollection services;
  services.add_scoped<Mailer, SmtpMailer>().add_scoped<Mailer, SmtpMailer>();
  CHECK(names_of(services.replacing().add_singleton<Mailer, FakeMailer>().build().get_all<Mailer>()) ==
        Strings{"fake"});
}

TEST_CASE("remove drops a service under one key and leaves the others") {
  ServiceCollection services;
  services.add_singleton<Database>().keyed("k").add_singleton<Database>().remove<Database>();
  CHECK_FALSE(services.contains<Database>());
  CHECK(services.keyed("k").contains<Database>());
}

TEST_CASE("a copy of a collection is edited by itself") {
  const ServiceCollection original;
  ServiceCollection copy = original;
  ServiceCollection assigned;
  assigned = copy.add_singleton<Database>();
  assigned.add_singleton<Mailer, SmtpMailer>();
  CHECK_FALSE(original.contains<Database>());
  CHECK_FALSE(copy.contains<Mailer>());
  CHECK(assigned.contains<Database>());
}

TEST_CASE("decorators stack, receive other services too, and keep the lifetime") {
  const Lifetime lifetime = ANY_LIFETIME;
  ServiceCollection services;
  add_as<Mailer>(lifetime, services, smtp());
  services.add_singleton<Database>().decorate<Mailer, Retrying>().decorate<Mailer>(
      [](Mailer& inner) { return Logging(inner); });
  const auto provider = services.build();
  CHECK(provider.create_scope().get<Mailer>().name() == "logging retrying smtp");
  check_lifetime<Mailer>(provider, lifetime);
}

TEST_CASE("a decorator wraps each registration under its key, earlier or later") {
  ServiceCollection services;
  services.add_singleton<Mailer, SmtpMailer>()
      .decorate<Mailer, Logging>()
      .add_singleton<Mailer, FakeMailer>();
  services.keyed("k").add_singleton<Mailer, SmtpMailer>();
  CHECK(names_of(services.build().get_all<Mailer>()) == Strings{"logging smtp", "logging fake"});
  CHECK(services.build().get<Mailer>("k").name() == "smtp");
  CHECK(services.keyed(ServiceKey::any()).decorate<Mailer, Logging>().build().get<Mailer>("k").name() ==
        "logging smtp");
}

TEST_CASE("decorators are checked by build") {
  ServiceCollection services;
  CHECK_THROWS_WITH((services.decorate<Mailer, Retrying>().build()),
                    Contains("wraps Mailer, which is not registered"));
  services.add_singleton<Mailer, SmtpMailer>().add_scoped<Database>();
  CHECK_THROWS_WITH(services.build(),
                    StartsWith("Retrying (singleton, ") && Contains("cannot hold Database"));
  CHECK_THROWS_WITH((services.decorate<Mailer, FakeMailer>().build()), Contains("does not take the Mailer"));
}

TEST_CASE("one object serves under several interfaces, with its own lifetime") {
  struct Counter {
    int count = 5;
  };
  struct Both : SmtpMailer, Counter {};
  ServiceCollection services;
  const auto provider =
      services.add_scoped<Both>().add_alias<Mailer, Both>().add_alias<Counter, Both>().build();
  auto scope = provider.create_scope();
  CHECK(&scope.get<Mailer>() == &scope.get<Both>());
  CHECK(&scope.get<Counter>() == &scope.get<Both>());
  check_lifetime<Mailer>(services.decorate<Mailer, Logging>().build(), Lifetime::scoped);
}

TEST_CASE("a factory may return part of another service without owning it") {
  struct UnitOfWork {
    explicit UnitOfWork(Strings& journal) : orders(journal, "orders") {}
    Mortal orders;
  };
  Strings ended;
  ServiceCollection services;
  services.add_instance(ended).add_scoped<UnitOfWork>();
  const auto provider =
      services.add_scoped<Mortal>([](UnitOfWork& work) -> Mortal& { return work.orders; }).build();
  auto scope = provider.create_scope();
  CHECK(&scope.get<Mortal>() == &scope.get<UnitOfWork>().orders);
  scope.dispose();
  CHECK(ended == Strings{"orders"});
}

TEST_CASE("with named implementations") {
  ServiceCollection services;
  services.named("smtp")
      .add_singleton<Mailer, SmtpMailer>()
      .named("testing")
      .add_singleton<Mailer, FakeMailer>();
  services.named("rest").add_singleton<HTTPGateway>();
  const auto mailers = [&] { return names_of(services.build().get_all<Mailer>()); };

  SECTION("the one that was selected last is used") {
    services.select("mailer", "testing").select("mailer", "smtp");
    CHECK(mailers() == Strings{"smtp"});
  }
  SECTION("an unnamed one serves until one is selected") {
    services.add_singleton<Mailer, FakeMailer>();
    CHECK(mailers() == Strings{"fake"});
    services.select("mailer", "smtp");
    CHECK(mailers() == Strings{"smtp"});
  }
  SECTION("the environment's name selects, unless something else has") {
    services.select_environment("testing");
    CHECK(mailers() == Strings{"fake"});
    services.select("mailer", "smtp").select_environment("testing");
    CHECK(mailers() == Strings{"smtp"});
  }
  SECTION("a consumer of a service with none selected is told the names") {
    CHECK_THROWS_WITH(services.add_singleton<Needs<Mailer&>>().build(),
                      Contains("select one of its named implementations: smtp, testing"));
  }
  SECTION("an unknown name lists the known ones, and says which of the two was unknown") {
    using Error = jobkeel::ServiceSelectionError;
    const auto about = [](Error::Unknown part, const std::string& message) {
      return Catch::Predicate<Error>(
          [=](const Error& e) { return e.unknown() == part && e.what() == message; });
    };
    CHECK_THROWS_MATCHES(
        services.select("mail", "smtp"), Error,
        about(Error::Unknown::service, R"(unknown service "mail"; known: http_gateway, mailer)"));
    CHECK_THROWS_MATCHES(
        services.select("mailer", "smpt"), Error,
        about(Error::Unknown::implementation, R"(unknown implementation "smpt"; known: smtp, testing)"));
  }
}
