#include <array>
#include <atomic>
#include <latch>
#include <stdexcept>
#include <thread>

#include "examples.hpp"

namespace {

constexpr std::size_t thread_count = 8;

/// Releases the threads together, and returns when all have finished.
template <class Work>
void on_threads(std::size_t count, Work work) {
  std::latch start(static_cast<std::ptrdiff_t>(count));
  std::vector<std::jthread> threads(count);
  for (std::size_t i = 0; i < count; ++i) {
    threads[i] = std::jthread([&, i] {
      start.arrive_and_wait();
      work(i);
    });
  }
}

}  // namespace

TEST_CASE("a singleton is constructed once under contention, also after a failed attempt") {
  for (int round = 0; round < 20; ++round) {
    std::atomic<int> attempts = 0;
    ServiceCollection services;
    services.add_singleton<int>([&] {
      std::this_thread::yield();
      return ++attempts == 1 ? throw std::runtime_error("first") : 7;
    });
    const auto provider = services.build();

    std::atomic<std::size_t> served = 0;
    on_threads(thread_count, [&](std::size_t) {
      try {
        if (provider.create_scope().get<int>() == 7) ++served;
      } catch (const std::runtime_error&) {
        // Ignored: the count of those served shows it.
      }
    });
    REQUIRE(attempts == 2);
    REQUIRE(served == thread_count - 1);
  }
}

TEST_CASE("threads use their own scopes and the root at once, while the plan grows") {
  ServiceCollection services;
  services.keyed(ServiceKey::any()).add_singleton<std::string>([](const ServiceKey& key) {
    return key.text();
  });
  const auto provider = services.add_scoped<int>().add_transient<Mailer, SmtpMailer>().build();

  std::atomic<int> wrong = 0;
  on_threads(thread_count, [&](std::size_t) {
    for (int i = 0; i < 100; ++i) {
      auto scope = provider.create_scope();
      const std::string key = std::to_string(i);
      if (++scope.get<int>() != 1 || scope.get<std::string>(key) != key) ++wrong;
      if (provider.get<Mailer>().name() != "smtp") ++wrong;
    }
  });
  CHECK(wrong == 0);
}

TEST_CASE("a scope may pass from one thread to another") {
  const auto provider = ServiceCollection().add_scoped<int>().build();
  auto scope = provider.create_scope();
  for (int i = 0; i < 3; ++i) std::thread([&] { ++scope.get<int>(); }).join();
  CHECK(scope.get<int>() == 3);
}

TEST_CASE("a singleton under construction holds up no other") {
  ServiceCollection services;
  services.add_singleton<int>([] { return 7; }).add_singleton<long>([](Resolver& root) {
    long seen = 0;
    std::thread([&] { seen = root.get<int>(); }).join();
    return seen;
  });
  CHECK(services.build().get<long>() == 7);
}

TEST_CASE("two threads that enter a loop of lookups from both ends get errors, not a deadlock") {
  std::latch both_inside(2);
  std::atomic<int> entered = 0;
  ServiceCollection services;
  services.keyed(ServiceKey::any()).add_singleton<int>([&](Resolver& root, const ServiceKey& key) {
    if (++entered <= 2) both_inside.arrive_and_wait();
    return root.get<int>(key.text() == "0" ? "1" : "0");
  });
  const auto provider = services.build();

  std::array<std::string, 2> errors;
  on_threads(2, [&](std::size_t i) {
    try {
      provider.get<int>(std::to_string(i));
    } catch (const ServiceError& error) {
      errors.at(i) = error.what();
    }
  });
  for (const std::string& error : errors) CHECK_THAT(error, Contains("depends on itself"));
}
