#include <memory>
#include <mutex>
#include <set>
#include <span>

#include "examples.hpp"

TEST_CASE("an interface yields the class that is registered for it") {
  const auto provider = ServiceCollection().add_transient<Mailer, SmtpMailer>().build();
  CHECK(provider.get<Mailer>().name() == "smtp");
}

TEST_CASE("a ready-made object comes back as that very object") {
  SmtpMailer mailer;
  CHECK(&ServiceCollection().add_instance<Mailer>(mailer).build().get<Mailer>() == &mailer);
}

TEST_CASE("a shared ready-made object lives as long as the provider") {
  auto mailer = std::make_shared<SmtpMailer>();
  const std::weak_ptr<Mailer> watcher = mailer;
  {
    const auto provider = ServiceCollection().add_instance<Mailer>(std::move(mailer)).build();
    CHECK(&provider.get<Mailer>() == watcher.lock().get());
  }
  CHECK(watcher.expired());
}

TEST_CASE("a constructor receives references, optional pointers and lists") {
  struct Consumer {
    Consumer(Mailer& one, const Mailer& constant, Mailer* optional, Database* absent,
             std::vector<Mailer*> vector, std::span<const Mailer* const> span)
        : singles{&one, &constant, optional}, database(absent), lists{names_of(vector), names_of(span)} {}
    std::vector<const Mailer*> singles;
    Database* database;
    std::vector<Strings> lists;
  };
  ServiceCollection services;
  services.add_singleton<Mailer, SmtpMailer>().add_singleton<Mailer, FakeMailer>().add_singleton<Consumer>();
  const auto provider = services.build();

  const auto& consumer = provider.get<Consumer>();
  CHECK(consumer.singles == std::vector<const Mailer*>(3, &provider.get<Mailer>()));
  CHECK(consumer.database == nullptr);
  CHECK(consumer.lists == std::vector<Strings>(2, {"smtp", "fake"}));
}

TEST_CASE("a list that is taken by reference may be kept") {
  using Keeper = Needs<const std::vector<Mailer*>&>;
  const auto provider = ServiceCollection().add_scoped<Mailer, SmtpMailer>().add_scoped<Keeper>().build();
  CHECK(names_of(provider.create_scope().get<Keeper>().dependency) == Strings{"smtp"});
}

TEST_CASE("a factory may look up other services while it runs") {
  ServiceCollection services;
  services.add_scoped<Database>().add_scoped<Needs<Database&>>(
      [](Resolver& scope) { return Needs<Database&>(scope.get<Database>()); });
  const auto provider = services.build();
  auto scope = provider.create_scope();
  CHECK(&scope.get<Needs<Database&>>().dependency == &scope.get<Database>());
}

TEST_CASE("a factory may return a smart pointer, or an object that cannot be moved") {
  ServiceCollection services;
  services.add_singleton<Mailer>([] { return std::make_unique<SmtpMailer>(); })
      .add_singleton<Mailer>([]() -> std::shared_ptr<Mailer> { return std::make_shared<FakeMailer>(); })
      .add_singleton<std::once_flag>([] { return std::once_flag(); });
  const auto provider = services.build();
  CHECK(names_of(provider.get_all<Mailer>()) == Strings{"smtp", "fake"});
  CHECK(provider.try_get<std::once_flag>() != nullptr);
}

TEST_CASE("a null pointer is refused as a service") {
  ServiceCollection services;
  CHECK_THROWS_WITH(services.add_instance(std::shared_ptr<Mailer>()),
                    Contains("null pointer was given for Mailer"));
  services.add_singleton<Mailer>([] { return std::unique_ptr<Mailer>(); });
  CHECK_THROWS_WITH(services.build().get<Mailer>(), Contains("null pointer was given for Mailer"));
}

TEST_CASE("what a factory makes keeps its lifetime deep inside a graph") {
  using Deep = Needs<Needs<Database&>&>;
  const Lifetime lifetime = ANY_LIFETIME;
  ServiceCollection services;
  add_as<Database>(lifetime, services, [] { return Database(); });
  const auto provider = services.add_transient<Needs>().build();
  const auto database = [](const Resolver& scope) { return &scope.get<Deep>().dependency.dependency; };

  auto scope = provider.create_scope();
  const Database* const first = database(scope);
  CHECK((first == database(scope)) == (lifetime != Lifetime::transient));
  CHECK((first == database(provider.create_scope())) == (lifetime == Lifetime::singleton));
}

TEST_CASE("with several registrations") {
  const auto provider =
      ServiceCollection().add_singleton<Mailer, SmtpMailer>().add_singleton<Mailer, FakeMailer>().build();

  SECTION("a single lookup picks the newest") { CHECK(provider.get<Mailer>().name() == "fake"); }
  SECTION("a list has them all, oldest first") {
    CHECK(names_of(provider.get_all<Mailer>()) == Strings{"smtp", "fake"});
  }
  SECTION("the single lookup is the last of the list") {
    CHECK(&provider.get<Mailer>() == provider.get_all<Mailer>().back());
  }
}

TEST_CASE("a list of one registration has one element") {
  CHECK(ServiceCollection().add_singleton<Database>().build().get_all<Database>().size() == 1);
}

TEST_CASE("a list of an unknown service is empty") {
  const auto provider = ServiceCollection().add_singleton<Needs<std::vector<Mailer*>>>().build();
  CHECK(provider.get_all<Mailer>().empty());
  CHECK(provider.get<Needs<std::vector<Mailer*>>>().dependency.empty());
}

TEST_CASE("an optional lookup of an unknown service yields null") {
  CHECK(ServiceCollection().build().try_get<Mailer>() == nullptr);
}

TEST_CASE("a mandatory lookup of an unknown service names the type") {
  CHECK_THROWS_WITH(ServiceCollection().build().get<Mailer>(), StartsWith("Mailer is not registered"));
}

TEST_CASE("a class that is registered three times is three objects") {
  const auto provider = ServiceCollection()
                            .add_singleton<Database>()
                            .add_singleton<Database>()
                            .add_singleton<Database>()
                            .build();
  const auto all = provider.get_all<Database>();
  CHECK(std::set(all.begin(), all.end()).size() == 3);
}

TEST_CASE("one list may mix lifetimes") {
  const auto provider =
      ServiceCollection().add_singleton<Database>().add_scoped<Database>().add_transient<Database>().build();
  auto scope = provider.create_scope();
  auto other = provider.create_scope();
  const auto first = scope.get_all<Database>();
  const auto again = scope.get_all<Database>();
  const auto elsewhere = other.get_all<Database>();

  CHECK(first.at(0) == elsewhere.at(0));
  CHECK(first.at(1) == again.at(1));
  CHECK(first.at(1) != elsewhere.at(1));
  CHECK(first.at(2) != again.at(2));
}

TEST_CASE("a collection can be edited and built again, and the earlier provider keeps its view") {
  ServiceCollection services;
  const auto before = services.add_singleton<Mailer, SmtpMailer>().build();
  const auto after = services.replacing().add_singleton<Mailer, FakeMailer>().build();
  CHECK(before.get<Mailer>().name() == "smtp");
  CHECK(after.get<Mailer>().name() == "fake");
}

TEST_CASE("the resolver and the scope factory need no registration") {
  const auto provider = ServiceCollection().build();
  CHECK(provider.get<Resolver>().is_root());
  CHECK_FALSE(provider.get<ScopeFactory>().create_scope().is_root());
}

TEST_CASE("registering an interface makes it available, and not its class") {
  const auto provider = ServiceCollection().add_scoped<Mailer, SmtpMailer>().build();
  CHECK(provider.contains<Mailer>());
  CHECK_FALSE(provider.contains<SmtpMailer>());
  CHECK_THROWS_WITH(provider.get<SmtpMailer>(), Contains("it is registered only as Mailer"));
}

TEST_CASE("instantiations of a registered template, lists and the built-in services are available") {
  const auto provider = ServiceCollection().add_scoped<Needs>().build();
  CHECK(provider.contains<Needs<Mailer*>>());
  CHECK(provider.contains<std::vector<Mailer*>>());
  CHECK(provider.contains<Resolver>());
  CHECK(provider.contains<ScopeFactory>());
}

TEST_CASE("what is registered as const is supplied only as const") {
  const Database database;
  ServiceCollection services;
  services.add_instance(database).add_singleton<Needs<const Database&>>();
  CHECK(&services.build().get<Needs<const Database&>>().dependency == &database);

  services.add_singleton<Needs<Database&>>();
  CHECK_THROWS_WITH(services.build(),
                    Contains("cannot change Database") && Contains("ask for a const Database"));
}
