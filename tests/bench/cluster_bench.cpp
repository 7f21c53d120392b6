// Measures nodes of a jobkeel binary on a PostgreSQL server with its default settings, all on this machine.
// It exits with 1 if a job did not succeed or a target is missed.

#include <list>

#include <fmt/format.h>

#include "bench/scorecard.hpp"
#include "bench/series.hpp"
#include "support/daemon.hpp"
#include "support/postgres/postgres_server.hpp"

namespace jobkeel::test {
namespace {

constexpr int jobs_in_a_drain = 100'000;
constexpr double least_jobs_a_second = 25'000;

class ClusterBench {
 public:
  explicit ClusterBench(std::filesystem::path binary) : binary_(std::move(binary)) {}

  bool run() {
    fmt::print("\n{} `command: log` jobs on PostgreSQL, not logged or kept, the median of three drains\n\n",
               jobs_in_a_drain);
    for (const int nodes : {1, 2, 4}) measure(fmt::format("nodes_{}", nodes), nodes, 0);
    measure("worn", 1, 10);
    measure_one_key();
    return card_.all_met();
  }

 private:
  void measure(const std::string& schema, int node_count, int drains_before) {
    std::list<Sandbox> boxes;
    std::list<Daemon> nodes;
    for (int i = 0; i < node_count; ++i) {
      nodes.emplace_back(boxes.emplace_back(binary_, fmt::format(R"(
        store: {{url: "{}", schema: {}, keep: {{succeeded: 0s}}}}
        log: {{level: warn, levels: {{host: info}}}}
        workers: {{bench: {{command: log, concurrency: 24}}}})",
                                                                 server_.url(), schema)));
    }
    for (int i = 0; i < drains_before; ++i) drain(boxes.front(), schema);
    Series rates;
    for (int round = 0; round < 3; ++round) rates.add(drain(boxes.front(), schema));
    card_.report(drains_before > 0 ? "1 node, after a million"
                                   : fmt::format("{} node{}", node_count, node_count > 1 ? "s" : ""),
                 rates.text("jobs/s"), fmt::format("{} or more", least_jobs_a_second),
                 rates.median() >= least_jobs_a_second);
  }

  /// Each of a key's jobs starts only once the outcome of the one before it is flushed, so each takes a
  /// commit.
  void measure_one_key() {
    constexpr int jobs = 3000;
    const Sandbox box(
        binary_,
        fmt::format(R"({{store: {{url: "{}", schema: keyed}}, workers: {{bench: {{command: log}}}}}})",
                    server_.url()));
    const Sql sql(server_.url());
    sql.column("CREATE TABLE bare (id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY)");
    const auto rate_of = [](const auto& work) {
      const auto start = std::chrono::steady_clock::now();
      work();
      return jobs / std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    };
    Series ours;
    Series bare;
    for (int round = 1; round <= 3; ++round) {
      box.output_of({"enqueue", "bench", "--lines", "--key", "one"}, numbered_payloads(jobs));
      ours.add(rate_of([&] { box.output_of({"run", "--until-idle"}); }));
      if (sql.number("SELECT count FROM keyed.counts WHERE state = 'succeeded'") !=
          std::int64_t{round} * jobs)
        throw std::runtime_error("not every job of the key has succeeded");
      bare.add(rate_of([&] {
        for (int commit = 0; commit < jobs; ++commit) sql.column("INSERT INTO bare DEFAULT VALUES");
      }));
    }
    fmt::print("\n{} jobs of one key in a row, kept and logged\n{:<28}{}\n{:<28}{}\n", jobs, "jobkeel",
               ours.text("jobs/s"), "bare commits of one row", bare.text("a second"));
    const double share = ours.median() / bare.median();
    card_.report("of bare commits", fmt::format("{:.2f}", share), "0.5 or more", share >= 0.5);
  }

  /// From the start of `resume` until the store has no job left, which it has only if all have succeeded.
  double drain(const Sandbox& box, const std::string& schema) const {
    box.output_of({"pause", "bench"});
    box.enqueue_many("bench", jobs_in_a_drain);
    const Sql sql(server_.url());
    const auto start = std::chrono::steady_clock::now();
    box.output_of({"resume", "bench"});
    sql.wait_for(fmt::format("NOT EXISTS (SELECT FROM {}.counts)", schema));
    return jobs_in_a_drain / std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }

  std::filesystem::path binary_;
  PostgresServer server_;
  Scorecard card_;
};

}  // namespace
}  // namespace jobkeel::test

int main(int argc, char** argv) try {
  if (argc != 2) throw std::invalid_argument("expected one argument, the path of jobkeel");
  return jobkeel::test::ClusterBench(std::filesystem::absolute(argv[1])).run() ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "cluster_bench: %s\n", error.what());
  return 1;
}
