#include <memory>
#include <stdexcept>

#include "examples.hpp"

namespace {

struct Flexible {
  Flexible() = default;
  explicit Flexible(Database& /*database*/) : length(1) {}
  Flexible(Database& /*database*/, Mailer& /*mailer*/) : length(2) {}
  int length = 0;
};

struct Letter {
  Letter(std::string to, Mailer& mailer, const std::string& subject, double weight, int copies = 1)
      : fields{std::move(to), mailer.name(), subject, std::to_string(weight), std::to_string(copies)} {}
  Strings fields;
};

struct TwoWays {
  using InjectedConstructors = jobkeel::Constructors<TwoWays(int, Database&), TwoWays(int, Mailer&)>;
  TwoWays(int /*number*/, Database& /*database*/) {}
  TwoWays(int /*number*/, Mailer& mailer) : name(mailer.name()) {}
  std::string name = "database";
};

}  // namespace

TEST_CASE("the longest constructor that can be fully supplied is taken") {
  auto services = ServiceCollection().add_singleton<Flexible>();
  CHECK(services.build().get<Flexible>().length == 0);
  CHECK(services.add_singleton<Database>().build().get<Flexible>().length == 1);
  CHECK(services.add_singleton<Mailer, SmtpMailer>().build().get<Flexible>().length == 2);
}

TEST_CASE("a parameter with a default takes it when nothing supplies a value") {
  struct Retrier {
    explicit Retrier(Database& /*database*/, int limit = 3) : attempts(limit) {}
    int attempts;
  };
  CHECK(ServiceCollection()
            .add_singleton<Database>()
            .add_singleton<Retrier>()
            .build()
            .get<Retrier>()
            .attempts == 3);
}

TEST_CASE("a constructor that takes a registered service by value is not passed over in silence") {
  struct Copier {
    Copier() = default;
    explicit Copier(Database /*copy*/) {}
  };
  CHECK_THROWS_WITH(ServiceCollection().add_singleton<Database>().add_singleton<Copier>().build(),
                    Contains("takes the service Database by value"));
}

TEST_CASE("an aggregate is given the members that have no default") {
  struct Plain {
    Mailer& mailer;
    int count = 7;
  };
  const auto provider =
      ServiceCollection().add_singleton<Mailer, SmtpMailer>().add_singleton<Plain>().build();
  CHECK(&provider.get<Plain>().mailer == &provider.get<Mailer>());
  CHECK(provider.get<Plain>().count == 7);
}

TEST_CASE("with a mailer registered") {
  const auto provider = ServiceCollection().add_singleton<Mailer, SmtpMailer>().build();

  SECTION("an unregistered class is built with its dependencies") {
    CHECK(provider.create<Needs<Mailer&>>()->dependency.name() == "smtp");
  }
  SECTION("the caller's arguments are matched by type and, within a type, in order") {
    CHECK(provider.create<Letter>(2, "ann", 0.5, "hello")->fields ==
          Strings{"ann", "smtp", "hello", "0.500000", "2"});
  }
  SECTION("a caller's argument stands in for a service") {
    FakeMailer fake;
    CHECK(&provider.create<Needs<Mailer&>>(fake)->dependency == &fake);
  }
  SECTION("a prepared builder follows the same rules each time") {
    const auto build = provider.prepare<Letter, double, std::string, std::string>();
    CHECK(build(provider, 1.0, "ann", "one")->fields == Strings{"ann", "smtp", "one", "1.000000", "1"});
    CHECK(build(provider.create_scope(), 1.0, "bob", "two")->fields.front() == "bob");
  }
  SECTION("listed constructors of one length are chosen by what is registered") {
    CHECK(provider.create<TwoWays>(1)->name == "smtp");
  }
  SECTION("a missing dependency is reported with the class that needs it") {
    CHECK_THROWS_WITH(provider.create<Needs<Database&>>(), StartsWith("Needs<Database&> needs Database"));
  }
  SECTION("get_or_create honours a registration, and otherwise builds afresh") {
    CHECK(&provider.get_or_create<Needs<Mailer&>>() != &provider.get_or_create<Needs<Mailer&>>());
    const auto registered = ServiceCollection().add_singleton<Database>().build();
    CHECK(&registered.get_or_create<Database>() == &registered.get<Database>());
  }
}

TEST_CASE("the caller's arguments decide between constructors") {
  Database database;
  FakeMailer mailer;
  const auto provider = ServiceCollection().build();
  CHECK(provider.create<TwoWays>(1, database)->name == "database");
  CHECK(provider.create<TwoWays>(mailer, 1)->name == "fake");
}

TEST_CASE("preparing a builder fails when two constructors fit equally") {
  const auto provider =
      ServiceCollection().add_singleton<Mailer, SmtpMailer>().add_singleton<Database>().build();
  CHECK_THROWS_WITH((provider.prepare<TwoWays, int>()), StartsWith("TwoWays has two constructors"));
}

TEST_CASE("a constructor's exception reaches the caller unwrapped") {
  struct Refusing {
    Refusing() { throw std::domain_error("no"); }
  };
  const auto provider = ServiceCollection().add_singleton<Refusing>().build();
  CHECK_THROWS_AS(provider.get<Refusing>(), std::domain_error);
  CHECK_THROWS_AS(provider.create<Needs<Refusing&>>(), std::domain_error);
}

TEST_CASE("building on request honours keyed parameters") {
  const auto provider = ServiceCollection().keyed("k").add_singleton<Mailer, FakeMailer>().build();
  CHECK(provider.create<Needs<Keyed<Mailer, "k">>>()->dependency->name() == "fake");
}

TEST_CASE("a class that needs no service is built without a provider") {
  Database database;
  CHECK(jobkeel::create<Flexible>()->length == 0);
  CHECK(jobkeel::create<Flexible>(database)->length == 1);
  CHECK_THROWS_WITH(jobkeel::create<Needs<Mailer&>>(), StartsWith("Needs<Mailer&> needs services"));
}

TEST_CASE("an argument that can only be moved is moved") {
  struct Sink {
    explicit Sink(std::unique_ptr<int> given) : kept(std::move(given)) {}
    std::unique_ptr<int> kept;
  };
  CHECK(*jobkeel::create<Sink>(std::make_unique<int>(4))->kept == 4);
}
