// Measures a jobkeel binary from outside, with its default logging and durability.
// It exits with 1 if a job did not succeed or a target is missed.

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <thread>

#include <fmt/core.h>

#include "bench/process_usage.hpp"
#include "support/daemon.hpp"
#include "support/wait.hpp"

namespace jobkeel::test {
namespace {

using Seconds = std::chrono::duration<double>;

constexpr int job_count = 100'000;
constexpr double least_jobs_a_second = 30'000;
constexpr double most_megabytes = 20;
constexpr std::chrono::seconds idle_time{5};
constexpr std::int64_t most_idle_wake_ups = 5;
constexpr double most_idle_milliseconds = 5;

struct Drain {
  double rate = 0;
  Seconds cpu_time{};  ///< Unlike the rate, it hardly depends on what else the machine is doing.
};

std::string logging_worker(int concurrency) {
  return fmt::format("workers: {{bench: {{command: log, concurrency: {}}}}}", concurrency);
}

std::int64_t succeeded_in(const Sandbox& box) {
  return Document(box.output_of({"status", "--json"})).number("workers.0.jobs.succeeded");
}

std::int64_t occurrences(std::string_view text, std::string_view part) {
  std::int64_t count = 0;
  for (std::size_t at = text.find(part); at != std::string_view::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

class DaemonBench {
 public:
  explicit DaemonBench(std::filesystem::path binary) : binary_(std::move(binary)) {}

  bool run() {
    fmt::print("{} `command: log` jobs on SQLite, {} cores, the median of three drains\n\n", job_count,
               std::thread::hardware_concurrency());
    measure_drain(1);
    measure_drain(24);
    measure_at_rest();
    return all_met_;
  }

 private:
  void measure_drain(int concurrency) {
    std::array<Drain, 3> drains;
    for (Drain& drain : drains) drain = time_one_drain(concurrency);
    std::ranges::sort(drains, {}, &Drain::rate);
    const auto& [slowest, median, fastest] = drains;
    report(fmt::format("drain, concurrency {}", concurrency),
           fmt::format("{:.0f} jobs/s ({:.0f} to {:.0f}), {:.2f} s of CPU", median.rate, slowest.rate,
                       fastest.rate, median.cpu_time.count()),
           fmt::format("{} or more", least_jobs_a_second), median.rate >= least_jobs_a_second);
  }

  /// The whole life of the process, from its start to its exit.
  Drain time_one_drain(int concurrency) const {
    const Sandbox box(binary_, logging_worker(concurrency));
    box.enqueue_many("bench", job_count);

    const Seconds cpu_before = cpu_time_of_ended_children();
    const auto start = std::chrono::steady_clock::now();
    Daemon daemon(box.launch({"run", "--until-idle"}));
    wait_until("the drain", [&] { return !daemon.running(); });
    const Seconds took = std::chrono::steady_clock::now() - start;
    const Seconds cpu_time = cpu_time_of_ended_children() - cpu_before;

    const Finished finished = daemon.wait();
    const std::int64_t succeeded = succeeded_in(box);
    const std::int64_t logged = occurrences(finished.err, "job succeeded");
    if (finished.code != 0 || succeeded != job_count || logged != job_count) {
      throw std::runtime_error(
          fmt::format("the daemon exited with {}, with {} jobs succeeded and {} of them logged",
                      finished.code, succeeded, logged));
    }
    return {job_count / took.count(), cpu_time};
  }

  /// The jobs go through the daemon here, so that whatever their intake leaves behind is counted too.
  void measure_at_rest() {
    const Sandbox box(binary_, logging_worker(24));
    const Daemon daemon(box);
    measure_idle("fresh", daemon);

    box.enqueue_many("bench", job_count);
    wait_until("the drain", [&] { return succeeded_in(box) == job_count; });
    measure_idle("after the drain", daemon);
  }

  void measure_idle(std::string_view when, const Daemon& daemon) {
    std::this_thread::sleep_for(std::chrono::seconds(2));  // For the last work to die down.
    const ProcessUsage before = usage_of(daemon.id());
    std::this_thread::sleep_for(idle_time);
    const ProcessUsage after = usage_of(daemon.id());

    report(fmt::format("resident, {}", when),
           fmt::format("{:.1f} MB (peak {:.1f})", after.resident_megabytes, after.peak_megabytes),
           fmt::format("under {}", most_megabytes), after.resident_megabytes < most_megabytes);
    const std::int64_t wake_ups = after.wake_ups - before.wake_ups;
    const double milliseconds = Seconds(after.cpu_time - before.cpu_time).count() * 1000;
    report(fmt::format("idle {} s, {}", idle_time.count(), when),
           fmt::format("{} wake-ups, {:.2f} ms of CPU", wake_ups, milliseconds),
           fmt::format("up to {}, {} ms", most_idle_wake_ups, most_idle_milliseconds),
           wake_ups <= most_idle_wake_ups && milliseconds <= most_idle_milliseconds);
  }

  void report(std::string_view what, std::string_view figure, std::string_view target, bool met) {
    double load = 0;
    ::getloadavg(&load, 1);
    fmt::print("{:<28}{:<48}target {:<16}{:<8}load {:.2f}\n", what, figure, target, met ? "met" : "MISSED",
               load);
    std::fflush(stdout);
    all_met_ = all_met_ && met;
  }

  std::filesystem::path binary_;
  bool all_met_ = true;
};

}  // namespace
}  // namespace jobkeel::test

int main(int argc, char** argv) try {
  if (argc != 2) throw std::invalid_argument("expected one argument, the path of jobkeel");
  return jobkeel::test::DaemonBench(std::filesystem::absolute(argv[1])).run() ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "daemon_bench: %s\n", error.what());
  return 1;
}
