#include "jobkeel/services/periodic_timer.hpp"

#include <future>

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/io_context.hpp>
#include <catch2/catch.hpp>

#include "jobkeel/testing/manual_clock.hpp"

namespace jobkeel {

using namespace std::chrono_literals;

TEST_CASE("A periodic timer keeps its phase through slow work, and counts missed ticks as one") {
  testing::ManualClock clock;
  PeriodicTimer timer(clock, 10s);
  asio::io_context context;
  std::stop_source stop;
  int ticks = 0;
  const auto count = [](PeriodicTimer& periodic, std::stop_token token,
                        int& counted) -> asio::awaitable<void> {
    while (co_await periodic.async_wait(token)) ++counted;
  };
  bool ended = false;
  asio::co_spawn(context, count(timer, stop.get_token(), ticks),
                 [&](const std::exception_ptr& error) { ended = !error; });
  const auto ticks_after = [&](Duration step) {
    clock.advance(step);
    context.poll();
    return ticks;
  };

  CHECK(ticks_after(9s) == 0);
  CHECK(ticks_after(4s) == 1);   // 3 s late, at 13
  CHECK(ticks_after(7s) == 2);   // and still due at 20
  CHECK(ticks_after(35s) == 3);  // 30, 40 and 50 together
  CHECK(ticks_after(4s) == 3);
  CHECK(ticks_after(1s) == 4);
  stop.request_stop();
  context.poll();
  CHECK(ended);
}

TEST_CASE("A blocked periodic timer wakes for its tick, and for its stop") {
  testing::ManualClock clock;
  PeriodicTimer timer(clock, 1h);
  std::stop_source stop;
  const auto wait = [&] {
    return std::async(std::launch::async, [&] { return timer.wait(stop.get_token()); });
  };

  auto first = wait();
  clock.advance(1h);
  CHECK(first.get());
  auto second = wait();
  stop.request_stop();
  CHECK_FALSE(second.get());
}

}  // namespace jobkeel
