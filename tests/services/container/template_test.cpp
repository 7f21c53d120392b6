#include <concepts>
#include <type_traits>

#include "examples.hpp"

namespace {

struct Order {};
struct NeverDefined;

template <class Entity>
struct Repository {
  virtual ~Repository() = default;
  virtual std::string name() const = 0;
};

template <class Entity>
struct SqlRepository : Repository<Entity> {
  std::string name() const override { return "sql"; }
};

template <std::integral Entity>
struct CounterRepository : Repository<Entity> {
  std::string name() const override { return "counter"; }
};

struct OrderRepository : Repository<Order> {
  std::string name() const override { return "orders"; }
};

template <class Subject>
struct Log {
  explicit Log(Database& /*sink*/) {}
  std::string_view subject = jobkeel::type_name<Subject>();
};

template <class Clock>
struct Timer {
  explicit Timer(const Order& /*order*/) {}

  template <class Context>
    requires std::is_convertible_v<Context, Database&> && std::is_convertible_v<Context, Mailer&> &&
             Context::usable
  explicit Timer(Context&& /*context*/) {}  // NOLINT(bugprone-forwarding-reference-overload)
};

}  // namespace

template <>
struct jobkeel::ImplementedBy<Repository> : Templates<SqlRepository, CounterRepository> {};

TEST_CASE("a template-wide registration serves each instantiation with its own dependencies") {
  const auto provider = ServiceCollection()
                            .add_singleton<Database>()
                            .add_singleton<Mailer, SmtpMailer>()
                            .add_singleton<Needs>()
                            .build();
  CHECK(&provider.get<Needs<Database&>>().dependency == &provider.get<Database>());
  CHECK(&provider.get<Needs<Mailer&>>().dependency == &provider.get<Mailer>());
}

TEST_CASE("a template's argument may be incomplete, or the class that is being built") {
  struct Shop {
    Shop(Log<Shop>& own, const Log<NeverDefined>& other)
        : subjects{std::string(own.subject), std::string(other.subject)} {}
    Strings subjects;
  };
  const auto provider =
      ServiceCollection().add_singleton<Database>().add_transient<Log>().add_singleton<Shop>().build();
  CHECK(provider.get<Shop>().subjects == Strings{"Shop", "NeverDefined"});
}

TEST_CASE("an instantiation has its template's lifetime") {
  const auto provider = ServiceCollection().add_scoped<Repository, SqlRepository>().build();
  check_lifetime<Repository<Order>>(provider, Lifetime::scoped);
}

TEST_CASE("an exact registration beats a newer template-wide one") {
  ServiceCollection services;
  services.add_singleton<Repository<Order>, OrderRepository>().add_singleton<Repository, SqlRepository>();
  const auto provider = services.build();
  CHECK(provider.get<Repository<Order>>().name() == "orders");
  CHECK(provider.get<Repository<int>>().name() == "sql");
}

TEST_CASE("a list merges exact and template-wide registrations in the order of adding") {
  ServiceCollection services;
  services.add_singleton<Repository<Order>, OrderRepository>()
      .add_singleton<Repository, SqlRepository>()
      .add_singleton<Repository<Order>, OrderRepository>();
  CHECK(names_of(services.build().get_all<Repository<Order>>()) == Strings{"orders", "sql", "orders"});
}

TEST_CASE("a template whose constraints reject the argument is left out") {
  const auto provider = ServiceCollection().add_singleton<Repository, CounterRepository>().build();
  CHECK(names_of(provider.get_all<Repository<int>>()) == Strings{"counter"});
  CHECK(provider.get_all<Repository<Order>>().empty());
  CHECK_THROWS_WITH(provider.get<Repository<Order>>(), Contains("the template CounterRepository"));
}

TEST_CASE("each instantiation that a service uses is checked by build") {
  const auto services = ServiceCollection().add_transient<Log>().add_singleton<Needs<Log<Order>&>>();
  CHECK_THROWS_WITH(services.build(), Contains("Needs<Log<Order>&> -> Log<Order> -> Database"));
}

TEST_CASE("an instantiation that only a lookup uses is checked by each such lookup") {
  const auto provider = ServiceCollection().add_singleton<Log>().build();
  CHECK_THROWS_WITH(provider.get<Log<Order>>(), Contains("needs Database"));
  CHECK_THROWS_WITH(provider.try_get<Log<Order>>(), Contains("needs Database"));
}

TEST_CASE("one instantiation of a template can be decorated") {
  struct Cached : Repository<Order> {
    explicit Cached(Repository<Order>& wrapped) : inner(wrapped) {}
    std::string name() const override { return "cached " + inner.name(); }
    Repository<Order>& inner;
  };
  const auto provider = ServiceCollection()
                            .add_singleton<Repository, SqlRepository>()
                            .decorate<Repository<Order>, Cached>()
                            .build();
  CHECK(provider.get<Repository<Order>>().name() == "cached sql");
  CHECK(provider.get<Repository<int>>().name() == "sql");
}

TEST_CASE("a collection finds and removes a template-wide registration") {
  auto services = ServiceCollection().add_singleton<Log>();
  CHECK(services.contains<Log>());
  CHECK(services.contains<Log<Order>>());
  CHECK_FALSE(services.remove<Log>().contains<Log<Order>>());
}

TEST_CASE("a template whose constructor is a constrained template can be a ready-made service") {
  Timer<int> timer(Order{});
  CHECK(&ServiceCollection().add_instance(timer).build().get<Timer<int>>() == &timer);
}

TEST_CASE("type names read as they are written") {
  CHECK(jobkeel::type_name<jobkeel::Scope>() == "jobkeel::Scope");
  CHECK(jobkeel::type_name<Log<Log<std::string>>>() == "Log<Log<std::string>>");
  CHECK(jobkeel::type_name<NeverDefined>() == "NeverDefined");
  const auto in_lambda = [](int) {
    struct Local {};
    return jobkeel::type_name<Log<Local>>();
  };
  CHECK(in_lambda(0) == "Log<Local>");
}
