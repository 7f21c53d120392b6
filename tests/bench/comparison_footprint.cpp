#include "bench/comparison.hpp"
#include "support/daemon.hpp"
#include "support/wait.hpp"

namespace jobkeel::test {
namespace {

void report_resident(Scorecard& card, std::string_view what, const ProcessUsage& usage, double most) {
  card.report(what, fmt::format("{:.1f} MB (peak {:.1f})", usage.resident_megabytes, usage.peak_megabytes),
              fmt::format("under {}", most), usage.resident_megabytes < most);
}

void wait_for_count(const Sandbox& box, const std::string& state, int count) {
  wait_until(state, [&] {
    return Document(box.output_of({"status", "--json"})).number("workers.0.jobs." + state) == count;
  });
}

}  // namespace

void compare_idling(const Contest& contest) {
  constexpr int jobs = 100'000;
  fmt::print("\nidle, with ten schedules\n");
  std::string yaml = "workers:\n  bench: {command: log, concurrency: 24}\n";
  for (int n = 0; n < 10; ++n)
    yaml += fmt::format("  timed-{0}: {{command: log, schedule: '{0} 3 1 1 *'}}\n", n);
  const Sandbox box(contest.stock, yaml);
  const Daemon daemon(box);
  report_resident(contest.card, "resident, fresh", measure_sleep(contest.card, "fresh", daemon.id()), 16);

  // The jobs go through the daemon here, so that whatever their intake leaves behind is counted too.
  box.enqueue_many("bench", jobs);
  wait_for_count(box, "succeeded", jobs);
  report_resident(contest.card, "resident, after a drain",
                  measure_sleep(contest.card, "after a drain", daemon.id()), 20);

  const auto print_peer = [](std::string_view name, const Document& peer) {
    fmt::print("{:<28}{:.1f} MB, {}% of a core\n", name, figure_in(peer, "idle_rss_mb") * 1024 * 1024 / 1e6,
               peer["idle_cpu_pct"]);
  };
  const Peers::Settings idle_only{{"SAMPLES", "0"}, {"IDLE_S", "5"}};
  print_peer("plainjob", contest.peers.plainjob(1, idle_only));
  print_peer("BullMQ, without Redis", contest.peers.bullmq(1, idle_only));
  print_peer("graphile-worker, likewise", contest.peers.graphile(1, idle_only));
}

void measure_waiting_coroutines(const Contest& contest) {
  constexpr int jobs = 10'000;
  fmt::print("\n{} coroutine jobs waiting at once\n", jobs);
  const Sandbox box(contest.with_handlers,
                    fmt::format("workers: {{bench: {{command: wait, concurrency: {}}}}}", jobs));
  box.enqueue_many("bench", jobs);
  Daemon daemon(box);
  daemon.wait_for_log("waiting", jobs);
  report_resident(contest.card, "resident", usage_of(daemon.id()), 150);
}

}  // namespace jobkeel::test
