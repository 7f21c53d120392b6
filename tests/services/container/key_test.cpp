#include "examples.hpp"

namespace {

enum class Tier { hot, cold };
enum class Color { red };

FakeMailer fallback;

}  // namespace

TEST_CASE("with two keyed registrations") {
  ServiceCollection services;
  services.keyed("bulk")
      .add_singleton<Mailer, SmtpMailer>()
      .keyed("test")
      .add_singleton<Mailer, FakeMailer>();

  SECTION("each key selects its own") {
    const auto provider = services.build();
    CHECK(provider.get<Mailer>("bulk").name() == "smtp");
    CHECK(provider.get<Mailer>(std::string("test")).name() == "fake");
  }
  SECTION("an unkeyed lookup sees neither") {
    CHECK(services.build().try_get<Mailer>() == nullptr);
    CHECK(services.build().get_all<Mailer>().empty());
  }
  SECTION("under a repeated key the newest wins, and the list has all") {
    const auto provider = services.keyed("bulk").add_singleton<Mailer, FakeMailer>().build();
    CHECK(provider.get<Mailer>("bulk").name() == "fake");
    CHECK(names_of(provider.get_all<Mailer>("bulk")) == Strings{"smtp", "fake"});
  }
  SECTION("the same key under another service does not collide") {
    const auto provider = services.keyed("bulk").add_singleton<Database>().build();
    CHECK(provider.get<Mailer>("bulk").name() == "smtp");
    CHECK(provider.get_all<Database>("bulk").size() == 1);
  }
  SECTION("a parameter names the key that it wants") {
    const auto provider = services.add_transient<Needs>().build();
    CHECK(provider.get<Needs<Keyed<Mailer, "bulk">>>().dependency->name() == "smtp");
    CHECK(provider.get<Needs<const Keyed<Mailer, "test">&>>().dependency->name() == "fake");
    CHECK(provider.get<Needs<Keyed<Mailer*, "none">>>().dependency.get() == nullptr);
    CHECK(names_of(provider.get<Needs<Keyed<std::vector<Mailer*>, "test">>>().dependency.get()) ==
          Strings{"fake"});
  }
  SECTION("a missing keyed parameter is an error in any position") {
    services.add_singleton<int>([](Keyed<Mailer, "first">, Keyed<Mailer, "bulk">) { return 1; })
        .add_singleton<int>([](Keyed<Mailer, "bulk">, Keyed<Mailer, "last">) { return 2; });
    CHECK_THROWS_WITH(services.build(),
                      Contains(R"(needs Mailer["first"])") && Contains(R"(needs Mailer["last"])"));
  }
  SECTION("a failed lookup names the service and the key") {
    CHECK_THROWS_WITH(services.build().get<Mailer>("other"),
                      StartsWith(R"(Mailer["other"] is not registered)"));
  }
  SECTION("a list by wildcard has every keyed registration, in the order of adding") {
    services.keyed("bulk").add_singleton<Mailer, SmtpMailer>().add_singleton<Mailer, FakeMailer>();
    services.keyed(ServiceKey::any()).add_singleton<Mailer, FakeMailer>();
    const auto provider = services.build();
    const auto all = provider.get_all<Mailer>(ServiceKey::any());
    CHECK(names_of(all) == Strings{"smtp", "fake", "smtp"});
    CHECK(all.back() == &provider.get<Mailer>("bulk"));
  }
}

TEST_CASE("an absent key means unkeyed, when registering and when looking up") {
  const auto provider = ServiceCollection().keyed({}).add_singleton<Database>().build();
  CHECK(&provider.get<Database>({}) == &provider.get<Database>());
  CHECK(provider.try_get<Database>("") == nullptr);
}

TEST_CASE("an enumerator is a key, apart from equal ones of other types") {
  const auto provider =
      ServiceCollection().keyed(Tier::hot).add_singleton<Database>().add_singleton<Needs>().build();
  CHECK(&provider.get<Needs<Keyed<Database, Tier::hot>>>().dependency.get() ==
        &provider.get<Database>(Tier::hot));
  CHECK(provider.try_get<Database>(Color::red) == nullptr);
  CHECK_THROWS_WITH(provider.get<Database>(Tier::cold), StartsWith("Database[Tier(1)] is not registered"));
}

TEST_CASE("objects, classes, factories and templates can all carry a key") {
  FakeMailer ready;
  ServiceCollection services;
  services.keyed("k").add_instance<Mailer>(ready);
  services.keyed("k").add_singleton<Mailer, SmtpMailer>();
  services.keyed("k").add_singleton<Mailer>([] { return FakeMailer(); });
  const auto provider = services.keyed("k").add_singleton<Needs>().build();
  CHECK(names_of(provider.get_all<Mailer>("k")) == Strings{"fake", "smtp", "fake"});
  CHECK(provider.try_get<Needs<Database*>>("k") != nullptr);
  CHECK(provider.try_get<Needs<Database*>>() == nullptr);
}

TEST_CASE("each lifetime keeps its meaning under a key") {
  const Lifetime lifetime = ANY_LIFETIME;
  ServiceCollection services;
  add_as<Database>(lifetime, services.keyed("k"), [] { return Database(); });
  const auto provider = services.build();
  check_lifetime<Database>(provider, lifetime, "k");
  check_lifetime<Database>(provider.get<Resolver>(), lifetime, "k");
}

TEST_CASE("a constructor receives the key that it was requested under") {
  const auto provider = ServiceCollection().keyed(Tier::cold).add_singleton<Needs<ServiceKey>>().build();
  const ServiceKey& key = provider.get<Needs<ServiceKey>>(Tier::cold).dependency;
  CHECK(key.as<Tier>() == Tier::cold);
  CHECK_FALSE(key.as<Color>().has_value());
}

TEST_CASE("a missing keyed parameter never falls back on the unkeyed registration") {
  const auto services =
      ServiceCollection().add_singleton<Database>().add_singleton<Needs<Keyed<Database, "k">>>();
  CHECK_THROWS_WITH(services.build(), Contains(R"(needs Database["k"])"));
}

TEST_CASE("a missing keyed parameter that has a default takes it") {
  struct Notifier {
    explicit Notifier(Keyed<Mailer, "bulk"> mailer = fallback) : name(mailer->name()) {}
    std::string name;
  };
  auto services = ServiceCollection().add_singleton<Notifier>();
  CHECK(services.build().get<Notifier>().name == "fake");
  CHECK(services.keyed("bulk").add_singleton<Mailer, SmtpMailer>().build().get<Notifier>().name == "smtp");
}

TEST_CASE("with a wildcard registration") {
  const Lifetime lifetime = GENERATE(Lifetime::singleton, Lifetime::transient);
  ServiceCollection services;
  services.keyed("own").add_singleton<std::string>([] { return std::string("its own"); });
  add_as<std::string>(lifetime, services.keyed(ServiceKey::any()),
                      [](const ServiceKey& key) { return key.text(); });
  const auto provider = services.build();

  SECTION("a key without a registration gets the wildcard, whose factory is told the key") {
    CHECK(provider.get<std::string>("other") == "other");
    CHECK(provider.get<std::string>("own") == "its own");
  }
  SECTION("the lifetime holds for each key by itself") {
    check_lifetime<std::string>(provider, lifetime, "a");
    CHECK(&provider.get<std::string>("a") != &provider.get<std::string>("b"));
  }
  SECTION("an unkeyed lookup is not answered") { CHECK(provider.try_get<std::string>() == nullptr); }
  SECTION("a single lookup by wildcard is an error") {
    CHECK_THROWS_WITH(provider.get<std::string>(ServiceKey::any()),
                      StartsWith("the wildcard key names no single"));
  }
}

TEST_CASE("availability under a key covers exact, template-wide and list types, and no built-in service") {
  const auto provider =
      ServiceCollection().keyed("k").add_scoped<Database>().keyed("k").add_scoped<Needs>().build();
  CHECK(provider.contains<Database>("k"));
  CHECK_FALSE(provider.contains<Database>("other"));
  CHECK(provider.contains<Needs<Mailer*>>("k"));
  CHECK(provider.contains<std::vector<Mailer*>>("k"));
  CHECK_FALSE(provider.contains<Resolver>("k"));
  CHECK_FALSE(provider.contains<ScopeFactory>("k"));
}
