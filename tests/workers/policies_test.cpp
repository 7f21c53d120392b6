#include <catch2/catch.hpp>

#include "jobkeel/services/errors.hpp"
#include "jobkeel/workers/detail/demand.hpp"
#include "worker/judge.hpp"
#include "worker/pace.hpp"

namespace jobkeel::detail {

using namespace std::chrono_literals;

TEST_CASE("A retry waits twice as long each time, with jitter that never passes the cap") {
  const RetrySettings retry{.attempts = std::numeric_limits<int>::max()};
  CHECK(retry.wait_after(1, 0) == 5s);
  CHECK(retry.wait_after(3, 1) == 24s);
  CHECK(retry.wait_after(1'000'000, 1) == 1h);
  CHECK(RetrySettings{.delay = 2h}.wait_after(2, 1) == 2h);
  CHECK_FALSE(RetrySettings().wait_after(3, 0));
}

TEST_CASE("An attempt's end decides the job's fate") {
  using Fate = Outcome::Kind;
  const auto thrown = [](auto error) { return std::make_exception_ptr(error); };
  const auto [attempt, stopped, error, fate] = GENERATE_REF(table<int, StopReason, std::exception_ptr, Fate>({
      {1, StopReason::none, nullptr, Fate::succeeded},
      {1, StopReason::none, thrown(42), Fate::failed},
      {3, StopReason::none, thrown(42), Fate::dead},
      {1, StopReason::none, thrown(GiveUp("no")), Fate::dead},
      {3, StopReason::none, thrown(RunLater(1s)), Fate::postponed},
      {1, StopReason::timeout, nullptr, Fate::failed},
      {3, StopReason::timeout, thrown(RunLater(1s)), Fate::dead},
      {3, StopReason::shutdown, thrown(42), Fate::interrupted},
      {1, StopReason::shutdown, nullptr, Fate::interrupted},
      {1, StopReason::cancelled, thrown(42), Fate::cancelled},
      {3, StopReason::none, thrown(Shortage("no threads")), Fate::postponed},
  }));
  WorkerSettings worker;
  worker.timeout.length = 1s;
  const Outcome outcome =
      judge({.lease = {{.attempt = attempt}}, .stopped = stopped, .error = error, .follow_ups = {{"next"}}},
            worker, 0);
  CHECK(outcome.kind == fate);
  CHECK(outcome.follow_ups.size() == (fate == Fate::succeeded ? 1U : 0U));
}

TEST_CASE("A handler's error is cleaned and capped before it is stored") {
  const auto error =
      std::make_exception_ptr(std::runtime_error("first\xFF" + std::string(1'000'000, 'x') + "last"));
  const std::string stored = judge({.lease = {{.attempt = 1}}, .error = error}, {}, 0).error.value();
  CHECK(stored.size() < 4200);
  CHECK_THAT(stored, Catch::StartsWith("first\uFFFD") && Catch::EndsWith("last"));
}

TEST_CASE("A worker claims ahead only what it will start within milliseconds") {
  Pace pace;
  CHECK(pace.ahead(8) == 0);
  pace.record(1us);
  CHECK(pace.ahead(8) == 1);
  for (int i = 0; i < 5000; ++i) pace.record(1us);
  CHECK(pace.ahead(8) == Pace::most_ahead);
  pace.record(40s);  // The mean of the last 256 is now 156 ms, so eight slots start one job in 20 ms.
  CHECK(pace.ahead(8) == 1);
  CHECK(pace.ahead(4) == 0);
}

TEST_CASE("A full worker claims a new job only if that outranks some which it holds ahead") {
  const auto [ahead, priority, claims] =
      GENERATE(table<std::size_t, int, bool>({{3, 1, true}, {3, 0, false}, {0, 1, false}}));
  Demand demand;
  demand.set_capacity("a", 2, ahead);
  demand.settle(demand.take_claims({}).at(0), {std::vector<ClaimedJob>(2 + ahead)});
  for (int job = 0; job < 100; ++job) demand.note_added({.worker = "a", .options = {.priority = priority}});
  REQUIRE(demand.wants_claims() == claims);
  if (claims) CHECK(demand.take_claims({}).at(0).limit == ahead);
}

TEST_CASE("A group's turn is one job, unless the worker's jobs are so quick that it prefetches hundreds") {
  const auto [slots, ahead, turn] = GENERATE(
      table<std::size_t, std::size_t, std::size_t>({{5000, 0, 1}, {2, 255, 1}, {2, 256, 2}, {2, 2048, 16}}));
  Demand demand;
  demand.set_capacity("a", slots, ahead);
  CHECK(demand.take_claims({}).at(0).jobs_in_a_turn == turn);
}

TEST_CASE("An empty queue is not asked again until a job could have reached it") {
  Demand demand;
  demand.set_capacity("a", 3);
  const Claim claim = demand.take_claims({}).at(0);
  CHECK(claim.limit == 3);

  SECTION("with no news") {
    demand.settle(claim, {std::vector<ClaimedJob>(1)});
    CHECK_FALSE(demand.wants_claims());
  }
  SECTION("with news that came during the commit") {
    demand.note_ready("a");
    demand.settle(claim, {std::vector<ClaimedJob>(1)});
    CHECK(demand.take_claims({}).at(0).limit == 2);
  }
}

}  // namespace jobkeel::detail
