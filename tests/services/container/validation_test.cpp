#include <source_location>
#include <stdexcept>

#include "examples.hpp"

namespace {

struct OrderStore {};
struct PriceList {
  OrderStore& orders;
};
struct OrderCache {
  PriceList& prices;
};

struct Chicken;
struct Egg {
  Chicken& layer;
};
struct Nest {
  Egg& egg;
};
struct Chicken {
  Nest& home;
};

std::string on_line(int line) { return "validation_test.cpp:" + std::to_string(line); }

}  // namespace

TEST_CASE("build constructs no service") {
  int made = 0;
  const auto provider = ServiceCollection().add_singleton<int>([&] { return ++made; }).build();
  CHECK(made == 0);
  CHECK(provider.get<int>() == 1);
}

TEST_CASE("a captive service is reported with lifetimes, lines, the path and the cure") {
  ServiceCollection services;
  const int line = __LINE__;
  services.add_scoped<OrderStore>();
  services.add_transient<PriceList>();
  services.add_singleton<OrderCache>();
  CHECK_THROWS_WITH(services.build(),
                    "OrderCache (singleton, " + on_line(line + 3) + ") cannot hold OrderStore (scoped, " +
                        on_line(line + 1) +
                        ")\n"
                        "  OrderCache -> PriceList -> OrderStore\n"
                        "  make OrderCache scoped, or give it a ScopeFactory& and open a scope for each use");
}

TEST_CASE("a registration's advice replaces the usual cure for its own captive service only") {
  ServiceCollection services;
  services.add_scoped<OrderStore>();
  services.advising("take OrderStore as a parameter of execute()").add_singleton<PriceList>();
  services.add_singleton<Needs<OrderStore&>>();
  const Strings problems = problems_of(services);
  REQUIRE(problems.size() == 2);
  CHECK(problems[0].ends_with("\n  PriceList -> OrderStore\n  take OrderStore as a parameter of execute()"));
  CHECK(problems[1].ends_with("scoped, or give it a ScopeFactory& and open a scope for each use"));
}

TEST_CASE("a singleton cannot reach a scoped service directly, optionally or through a list") {
  ServiceCollection services;
  services.add_scoped<OrderStore>()
      .add_singleton<PriceList>()
      .add_singleton<Needs<OrderStore*>>()
      .add_singleton<Needs<const std::vector<OrderStore*>&>>();
  const Strings problems = problems_of(services);
  CHECK(problems.size() == 3);
  for (const std::string& problem : problems) CHECK_THAT(problem, Contains("cannot hold OrderStore"));
}

TEST_CASE("a missing service is reported at the location that a wrapper passes on") {
  const auto where = std::source_location::current();
  CHECK_THROWS_WITH(
      ServiceCollection().add_scoped<PriceList>(where).build(),
      "PriceList (scoped, " + on_line(static_cast<int>(where.line())) +
          ") needs OrderStore, which is not registered\n"
          "  PriceList -> OrderStore\n"
          "  register it, as in add_scoped<OrderStore>(), or take it as OrderStore* if it is optional");
}

TEST_CASE("a loop is reported once, with its whole path") {
  const Strings problems =
      problems_of(ServiceCollection().add_scoped<Egg>().add_scoped<Nest>().add_scoped<Chicken>());
  REQUIRE(problems.size() == 1);
  CHECK_THAT(problems[0], StartsWith("Egg (scoped, ") && Contains("\n  Egg -> Chicken -> Nest -> Egg\n"));
}

TEST_CASE("all problems come in one report, even those of a registration that a newer one hides") {
  ServiceCollection services;
  services.add_scoped<Egg>().add_scoped<Nest>().add_scoped<Chicken>();
  services.add_scoped<PriceList>().add_singleton<OrderCache>();
  services.add_singleton<int>([](Mailer&) { return 1; }).add_singleton<int>([] { return 2; });
  CHECK(problems_of(services).size() == 4);
  CHECK_THROWS_WITH(services.build(), Contains("depends on itself") && Contains("needs OrderStore") &&
                                          Contains("cannot hold PriceList") && Contains("needs Mailer"));
}

TEST_CASE("the root never acts as a scope") {
  const auto provider = ServiceCollection().add_scoped<OrderStore>().add_transient<PriceList>().build();

  SECTION("it refuses a scoped service") {
    CHECK_THROWS_WITH(provider.get<OrderStore>(), StartsWith("the root cannot supply OrderStore (scoped, "));
    CHECK_THROWS_AS(provider.try_get<OrderStore>(), ServiceError);
    CHECK_THROWS_AS(provider.get_all<OrderStore>(), ServiceError);
  }
  SECTION("it refuses what needs one, and names both") {
    CHECK_THROWS_WITH(provider.get<PriceList>(), Contains("PriceList -> OrderStore"));
  }
}

TEST_CASE("a singleton cannot capture a scoped service by looking it up") {
  ServiceCollection services;
  services.add_scoped<OrderStore>().add_singleton<PriceList>(
      [](Resolver& resolver) { return PriceList{resolver.get<OrderStore>()}; });
  CHECK_THROWS_WITH(services.build().create_scope().get<PriceList>(), StartsWith("the root cannot supply"));
}

TEST_CASE("a loop through manual lookups is an error with its path") {
  const Lifetime lifetime = ANY_LIFETIME;
  ServiceCollection services;
  add_as<Egg>(lifetime, services, [](Resolver& resolver) { return Egg{resolver.get<Chicken>()}; });
  add_as<Nest>(lifetime, services, [](Egg& egg) { return Nest{egg}; });
  add_as<Chicken>(lifetime, services, [](Nest& nest) { return Chicken{nest}; });
  CHECK_THROWS_WITH(services.build().create_scope().get<Egg>(),
                    Contains("Egg -> Chicken") && Contains("Nest -> Egg"));
  CHECK_THROWS_WITH(services.build().create_scope().get<Chicken>(),
                    Contains("  Chicken -> Nest -> Egg -> Chicken\n"));
}

TEST_CASE("a loop of lookups is found through lists and through new scopes") {
  ServiceCollection services;
  services.add_scoped<int>([](ScopeFactory& scopes) { return scopes.create_scope().get<int>(); })
      .add_scoped<char>(
          [](Resolver& scope) { return scope.invoke([](std::vector<char*> all) { return *all[0]; }); });
  const auto provider = services.build();
  CHECK_THROWS_WITH(provider.create_scope().get<int>(), Contains("int -> int"));
  CHECK_THROWS_WITH(provider.create_scope().get<char>(), Contains("char -> char"));
}

TEST_CASE("the graph is drawn with lifetimes, and constructs nothing") {
  ServiceCollection services;
  services.keyed("a").add_singleton<Mailer>([]() -> SmtpMailer { throw std::logic_error("constructed"); });
  services.add_scoped<Needs<Database*>>().add_transient<Database>();
  services.check_call("send", [](Keyed<std::vector<Mailer*>, "a">, Egg&) {});
  const jobkeel::ServiceGraph graph = services.graph();

  CHECK(to_dot(graph) == R"(digraph services {
  rankdir=LR
  node [shape=box]
  n0 [label="Mailer[\"a\"]\nSmtpMailer\nsingleton"]
  n1 [label="Needs<Database*>\nscoped"]
  n2 [label="Database\ntransient"]
  n3 [label="send\ncall"]
  n1 -> n2
  n3 -> n0
}
)");
  CHECK(to_mermaid(graph) == R"(flowchart LR
  n0["Mailer[#34;a#34;]<br>SmtpMailer<br>singleton"]
  n1["Needs#60;Database*#62;<br>scoped"]
  n2["Database<br>transient"]
  n3["send<br>call"]
  n1 --> n2
  n3 --> n0
)");
}
