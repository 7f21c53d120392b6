#include <array>
#include <cstdint>
#include <optional>
#include <stdexcept>

#include "examples.hpp"

TEST_CASE("a transient is new on each lookup, at the root and in a scope") {
  const auto provider = ServiceCollection().add_transient<Database>().build();
  CHECK(&provider.get<Database>() != &provider.get<Database>());
  check_lifetime<Database>(provider, Lifetime::transient);
}

TEST_CASE("a singleton is one object for the root and all scopes") {
  const auto provider = ServiceCollection().add_singleton<Database>().build();
  check_lifetime<Database>(provider, Lifetime::singleton);
  CHECK(&provider.create_scope().get<Database>() == &provider.get<Database>());
}

TEST_CASE("a scoped service is one object in each scope") {
  check_lifetime<Database>(ServiceCollection().add_scoped<Database>().build(), Lifetime::scoped);
}

TEST_CASE("a scope that is opened from another shares no scoped object with it") {
  const auto provider = ServiceCollection().add_scoped<Database>().build();
  auto outer = provider.create_scope();
  auto inner = outer.create_scope();
  CHECK(&inner.get<Database>() != &outer.get<Database>());
}

TEST_CASE("an inner scope outlasts the scope that opened it") {
  const auto provider = ServiceCollection().add_scoped<Mailer, SmtpMailer>().build();
  std::optional<jobkeel::Scope> outer(std::in_place, provider.get<ScopeFactory>());
  auto inner = outer->create_scope();
  outer.reset();
  CHECK(inner.get<Mailer>().name() == "smtp");
}

TEST_CASE("a singleton's resolver is the root, even if a scope asked first") {
  const auto provider = ServiceCollection().add_singleton<Needs<Resolver&>>().build();
  CHECK(provider.create_scope().get<Needs<Resolver&>>().dependency.is_root());
}

TEST_CASE("a scoped or transient service's resolver is its own scope") {
  const auto provider =
      ServiceCollection().add_scoped<Needs<Resolver&>>().add_transient<Needs<const Resolver&>>().build();
  auto scope = provider.create_scope();
  CHECK(&scope.get<Needs<Resolver&>>().dependency == &scope);
  CHECK(&scope.get<Needs<const Resolver&>>().dependency == &scope);
}

TEST_CASE("the scope factory is one object everywhere") {
  const auto provider = ServiceCollection().build();
  CHECK(&provider.create_scope().get<ScopeFactory>() == &provider.get<ScopeFactory>());
}

TEST_CASE("a singleton may keep the scope factory, and open one scope after another") {
  Strings ended;
  const auto provider = ServiceCollection()
                            .add_singleton<Needs<ScopeFactory&>>()
                            .add_scoped<Mortal>(mortal(ended, "work"))
                            .build();
  const ScopeFactory& scopes = provider.get<Needs<ScopeFactory&>>().dependency;
  for (int i = 0; i < 3; ++i) scopes.create_scope().get<Mortal>();
  CHECK(ended == Strings(3, "work"));
}

TEST_CASE("moving the provider leaves its scopes and its injected resolver working") {
  auto provider = ServiceCollection().add_singleton<Database>().add_singleton<Needs<Resolver&>>().build();
  const Resolver& injected = provider.get<Needs<Resolver&>>().dependency;
  auto scope = provider.create_scope();

  auto moved = ServiceCollection().build();
  moved = std::move(provider);
  CHECK(&injected.get<Database>() == &moved.get<Database>());
  CHECK(&scope.get<Database>() == &moved.get<Database>());
  CHECK_THROWS_AS(provider.get<Database>(), ServiceError);  // NOLINT(bugprone-use-after-move)
}

TEST_CASE("a constructor that throws leaves nothing half built, and a later lookup tries again") {
  struct Flaky {
    Flaky(Strings& journal, int& attempts) : part(journal, "part") {
      if (++attempts == 1) throw std::runtime_error("not yet");
    }
    Mortal part;
  };
  Strings ended;
  int attempts = 0;
  ServiceCollection services;
  add_as<Flaky>(ANY_LIFETIME, services, [&] { return Flaky(ended, attempts); });
  {
    const auto provider = services.build();
    auto scope = provider.create_scope();
    CHECK_THROWS_WITH(scope.get<Flaky>(), "not yet");
    CHECK(ended.size() == 1);
    CHECK_NOTHROW(scope.get<Flaky>());
  }
  CHECK(ended.size() == 2);
}

TEST_CASE("a scope's objects lie inside it, however often a constructor has failed") {
  int failures = 100;
  ServiceCollection services;
  services.add_scoped<Database>(
      [&] { return failures-- > 0 ? throw std::runtime_error("down") : Database(); });
  const auto provider = services.build();
  auto scope = provider.create_scope();
  while (failures > 0) CHECK_THROWS(scope.get<Database>());

  const auto offset =
      reinterpret_cast<std::uintptr_t>(&scope.get<Database>()) - reinterpret_cast<std::uintptr_t>(&scope);
  CHECK(offset < sizeof scope);
}

TEST_CASE("scoped services that share buckets and outgrow the scope's own memory are each found again") {
  const auto provider = ServiceCollection().keyed(ServiceKey::any()).add_scoped<int>().build();
  auto scope = provider.create_scope();
  for (int i = 0; i < 200; ++i) scope.get<int>(std::to_string(i)) = i;
  for (int i = 0; i < 200; ++i) REQUIRE(scope.get<int>(std::to_string(i)) == i);
}

TEST_CASE("over-aligned and large objects work") {
  struct alignas(512) Aligned {
    explicit Aligned(Strings& journal) : mortal(journal, "aligned") {}
    Mortal mortal;
  };
  struct Large {
    std::array<char, 1 << 20> bytes;
  };
  Strings ended;
  const auto provider =
      ServiceCollection().add_instance(ended).add_transient<Aligned>().add_transient<Large>().build();
  auto scope = provider.create_scope();
  for (int i = 0; i < 5; ++i) {
    CHECK(reinterpret_cast<std::uintptr_t>(&scope.get<Aligned>()) % 512 == 0);
    scope.get<Large>().bytes.fill('x');
  }
  scope.dispose();
  CHECK(ended == Strings(5, "aligned"));
}

TEST_CASE("one scope keeps hundreds of scoped services apart") {
  ServiceCollection services;
  services.keyed(ServiceKey::any()).add_scoped<std::string>([](const ServiceKey& key) { return key.text(); });
  const auto provider = services.build();
  auto scope = provider.create_scope();
  std::vector<const std::string*> made(300);
  for (std::size_t i = 0; i < made.size(); ++i) made[i] = &scope.get<std::string>(std::to_string(i));
  for (std::size_t i = 0; i < made.size(); ++i) {
    REQUIRE(&scope.get<std::string>(std::to_string(i)) == made[i]);
    REQUIRE(*made[i] == std::to_string(i));
  }
}
