// Keeps a jobkeel binary busy for ten minutes on each store, while retention deletes what it has finished.
// It exits with 1 if the rate falls or the store grows.

#include <fcntl.h>

#include <functional>
#include <thread>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "bench/scorecard.hpp"
#include "support/daemon.hpp"
#include "support/outsider.hpp"
#include "support/postgres/postgres_server.hpp"

namespace jobkeel::test {
namespace {

using namespace std::chrono_literals;

constexpr int periods = 10;
constexpr int jobs_in_a_call = 10'000;

struct SteadyStore {
  std::string_view name;
  std::function<std::int64_t(const std::string& sql)> number;
  std::function<std::int64_t()> bytes;
};

struct Period {
  double jobs_a_second = 0;
  double megabytes = 0;
};

/// Adds jobs whenever few are left, so the daemon always has work and the backlog stays small.
std::vector<Period> keep_busy(const Sandbox& box, const SteadyStore& store, std::chrono::seconds period) {
  const auto unfinished = [&] {
    return store.number("SELECT coalesce(sum(count), 0) FROM counts WHERE state <> 'succeeded'");
  };
  Launch launch = box.launch({"run"});
  launch.prepare = [] { ::dup2(::open("/dev/null", O_WRONLY | O_CLOEXEC), STDERR_FILENO); };
  const Daemon daemon(launch);

  std::vector<Period> measured;
  while (measured.size() < periods) {
    const auto start = std::chrono::steady_clock::now();
    std::int64_t jobs = unfinished();
    while (std::chrono::steady_clock::now() < start + period) {
      if (unfinished() > jobs_in_a_call) {
        std::this_thread::sleep_for(20ms);
        continue;
      }
      box.enqueue_many("bench", jobs_in_a_call);
      jobs += jobs_in_a_call;
    }
    jobs -= unfinished();
    const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
    measured.push_back({static_cast<double>(jobs) / took.count(), static_cast<double>(store.bytes()) / 1e6});
  }
  return measured;
}

void report(Scorecard& card, const SteadyStore& store, const std::vector<Period>& measured) {
  constexpr double least_share = 0.8;
  constexpr double most_growth = 1.2;
  fmt::print("\n{}\n{:<16}", store.name, "jobs a second");
  for (const Period& each : measured) fmt::print("{:8.0f}", each.jobs_a_second);
  fmt::print("\n{:<16}", "MB");
  for (const Period& each : measured) fmt::print("{:8.0f}", each.megabytes);
  fmt::print("\n");

  const double share = measured.back().jobs_a_second / measured.front().jobs_a_second;
  card.report("last rate, of the first", fmt::format("{:.2f}", share), fmt::format("{} or more", least_share),
              share >= least_share);
  const double growth = measured.back().megabytes / measured[periods / 2 - 1].megabytes;
  card.report("last size, of that halfway", fmt::format("{:.2f}", growth),
              fmt::format("up to {}", most_growth), growth <= most_growth);
}

std::string configuration(std::string_view store) {
  return fmt::format(
      "{{store: {{keep: {{succeeded: 5s}}, {}}}, workers: {{bench: {{command: log, concurrency: 24}}}}}}",
      store);
}

void measure_sqlite(const std::filesystem::path& binary, std::chrono::seconds period, Scorecard& card) {
  const Sandbox box(binary, configuration(""));
  box.output_of({"status"});
  const std::filesystem::path file = box / store_in_sandbox;
  Outsider db(file);
  const SteadyStore store{"SQLite", [&](const std::string& sql) { return db.number(sql); },
                          [&] {
                            return static_cast<std::int64_t>(
                                file_size(file) + std::filesystem::file_size(file.string() + "-wal"));
                          }};
  report(card, store, keep_busy(box, store, period));
}

void measure_postgres(const std::filesystem::path& binary, std::chrono::seconds period, Scorecard& card) {
  const PostgresServer server;
  const Sandbox box(binary, configuration(fmt::format("url: '{}'", server.url())));
  box.output_of({"status"});
  const Sql db(server.url());
  db.column("SET search_path = jobkeel");
  const SteadyStore store{"PostgreSQL", [&](const std::string& sql) { return db.number(sql); },
                          [&] { return db.number("SELECT pg_database_size(current_database())"); }};
  report(card, store, keep_busy(box, store, period));
}

}  // namespace
}  // namespace jobkeel::test

int main(int argc, char** argv) try {
  using namespace jobkeel::test;
  const Strings arguments(argv + 1, argv + argc);
  const std::string store = arguments.size() > 1 ? arguments[1] : "both";
  if (arguments.empty() || arguments.size() > 3 ||
      (store != "both" && store != "sqlite" && store != "postgres"))
    throw std::invalid_argument("usage: steady_bench JOBKEEL [both|sqlite|postgres [SECONDS_IN_A_PERIOD]]");
  const std::filesystem::path binary = std::filesystem::absolute(arguments[0]);
  const std::chrono::seconds period(arguments.size() > 2 ? std::stoi(arguments[2]) : 60);

  fmt::print("\n{} periods of {} s in which jobs are added, run, logged, kept for 5 s and deleted\n", periods,
             period.count());
  Scorecard card;
  if (store != "postgres") measure_sqlite(binary, period, card);
  if (store != "sqlite") measure_postgres(binary, period, card);
  return card.all_met() ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "steady_bench: %s\n", error.what());
  return 1;
}
