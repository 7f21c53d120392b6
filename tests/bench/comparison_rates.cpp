#include "bench/bare_stores.hpp"
#include "bench/comparison.hpp"
#include "support/sandbox.hpp"

namespace jobkeel::test {
namespace {

constexpr int job_count = 100'000;

struct Rates {
  void add(const Document& peer) {
    enqueue.add(figure_in(peer, "enqueue_bulk_per_s"));
    drain.add(figure_in(peer, "drain_per_s"));
  }

  Series enqueue;
  Series drain;
};

std::string unkept(std::string_view command, std::string_view store = {}) {
  return fmt::format(
      "{{log: {{level: warn}}, store: {{keep: {{succeeded: 0s}}, {}}}, workers: {{bench: {{command: {}, "
      "concurrency: 24}}}}}}",
      store, command);
}

/// Each rate is of the whole life of one process. Returns the daemon's log.
std::string add_and_drain(Rates& rates, const Sandbox& box, int jobs, int kept) {
  box.output_of({"status"});  // The peers' tables are made before they are timed, too.
  rates.enqueue.add(
      jobs / run_timed(box.launch({"enqueue", "bench", "--lines"}, numbered_payloads(jobs))).took.count());
  const Timed drained = run_timed(box.launch({"run", "--until-idle"}));
  rates.drain.add(jobs / drained.took.count());

  const Document status(box.output_of({"status", "--json"}));
  if (status.number("workers.0.jobs.succeeded") != kept || std::ssize(box.jobs({"--state", "dead"})) != 0 ||
      status.number("workers.0.jobs.ready") != 0 || status.number("workers.0.last_run.job_id") == 0)
    throw std::runtime_error("not every job has succeeded: " + status.json(""));
  return drained.err;
}

void require_all_logged(std::string_view log) {
  constexpr std::string_view message = "job succeeded";
  int count = 0;
  for (std::size_t at = log.find(message); at != std::string_view::npos; at = log.find(message, at + 1))
    ++count;
  if (count != job_count) throw std::runtime_error(fmt::format("only {} jobs were logged", count));
}

void report_ratio(Scorecard& card, std::string_view what, const Series& ours, const Series& other,
                  double least) {
  const double ratio = ours.median() / other.median();
  card.report(what, fmt::format("{:.2f} times", ratio), fmt::format("{} or more", least), ratio >= least);
}

void print_rates(std::string_view who, const Rates& rates, std::string_view flushes) {
  fmt::print("{:<28}{:<38}{:<38}{}\n", who, rates.drain.text("jobs/s"), rates.enqueue.text("jobs/s"),
             flushes);
}

void print_share(std::string_view what, const Series& bare, const Series& ours) {
  fmt::print("{:<28}{:<38}jobkeel has {:.0f}% of that\n", what, bare.text("jobs/s"),
             100 * ours.median() / bare.median());
}

}  // namespace

void compare_drains(const Contest& contest) {
  fmt::print("\n{} jobs that do nothing: the median and range of {} rounds\n", job_count, rounds);
  Rates sqlite, defaults, plain, postgres, postgres_defaults, plainjob, bullmq,
      graphile;  // NOLINT(readability-isolate-declaration)
  Series bare_sqlite;
  Series bare_postgres;
  const Peers::Settings drain_only{{"DRAIN_ONLY", "1"}};
  const std::string on_postgres = fmt::format("url: '{}'", contest.postgres.url());
  const std::string worker = "workers: {bench: {command: log, concurrency: 24}}";
  const auto clean_postgres = [&] {
    contest.postgres.superuser().column(
        "SET client_min_messages = warning; DROP SCHEMA IF EXISTS jobkeel CASCADE; CHECKPOINT");
  };

  for (int round = 0; round < rounds; ++round) {
    add_and_drain(sqlite, Sandbox(contest.stock, unkept("log")), job_count, 0);
    plainjob.add(contest.peers.plainjob(job_count, drain_only));
    require_all_logged(add_and_drain(defaults, Sandbox(contest.stock, worker), job_count, job_count));
    add_and_drain(plain, Sandbox(contest.with_handlers, unkept("plain")), job_count, 0);
    bare_sqlite.add(drain_bare_sqlite(job_count));
    bullmq.add(contest.peers.bullmq(job_count, drain_only));
    add_and_drain(postgres, Sandbox(contest.stock, unkept("log", on_postgres)), job_count, 0);
    clean_postgres();
    graphile.add(contest.peers.graphile(job_count, drain_only));
    clean_postgres();
    require_all_logged(add_and_drain(
        postgres_defaults, Sandbox(contest.stock, fmt::format("{{store: {{{}}}, {}}}", on_postgres, worker)),
        job_count, job_count));
    clean_postgres();
    bare_postgres.add(drain_bare_postgres(job_count, contest.postgres.url()));
    clean_postgres();
  }

  fmt::print("{:<28}{:<38}{:<38}{}\n", "", "drain", "bulk enqueue", "flushes");
  print_rates("jobkeel, SQLite", sqlite, "every commit");
  print_rates("  kept and logged", defaults, "every commit");
  print_rates("  a plain handler", plain, "every commit");
  print_rates("jobkeel, PostgreSQL", postgres, "every commit");
  print_rates("  kept and logged", postgres_defaults, "every commit");
  print_rates("plainjob, SQLite", plainjob, "only at checkpoints");
  print_rates("BullMQ, Redis", bullmq, "only snapshots");
  print_rates("graphile-worker, PostgreSQL", graphile, "every commit");
  print_share("bare SQLite", bare_sqlite, sqlite.drain);
  print_share("bare PostgreSQL", bare_postgres, postgres.drain);

  Scorecard& card = contest.card;
  report_ratio(card, "defaults, to BullMQ", defaults.drain, bullmq.drain, 6);
  report_ratio(card, "defaults, to graphile", postgres_defaults.drain, graphile.drain, 1.3);
  report_ratio(card, "drain, to bare SQLite", sqlite.drain, bare_sqlite, 0.5);
  report_ratio(card, "drain, to plainjob", sqlite.drain, plainjob.drain, 15);
  report_ratio(card, "drain, to BullMQ", sqlite.drain, bullmq.drain, 4);
  report_ratio(card, "drain, to graphile-worker", postgres.drain, graphile.drain, 1.5);
  report_ratio(card, "kept and logged, SQLite", defaults.drain, sqlite.drain, 0.5);
  report_ratio(card, "kept and logged, PostgreSQL", postgres_defaults.drain, postgres.drain, 0.5);
  report_ratio(card, "plain handler", plain.drain, sqlite.drain, 0.5);
  report_ratio(card, "enqueue, to plainjob", sqlite.enqueue, plainjob.enqueue, 1.3);
  report_ratio(card, "enqueue, to BullMQ", sqlite.enqueue, bullmq.enqueue, 1);
  report_ratio(card, "enqueue, to graphile-worker", postgres.enqueue, graphile.enqueue, 1);
}

void compare_programs(const Contest& contest) {
  constexpr int runs = 5000;
  fmt::print("\n{} runs of /bin/true, four at a time\n", runs);
  Rates ours;
  Series xargs;
  for (int round = 0; round < rounds; ++round) {
    add_and_drain(ours, Sandbox(contest.stock, "workers: {bench: {run: [/bin/true], concurrency: 4}}"), runs,
                  runs);
    std::string numbers;
    for (int n = 0; n < runs; ++n) numbers += fmt::format("{}\n", n);
    xargs.add(
        runs /
        run_timed({.binary = "/usr/bin/xargs", .arguments = {"-P4", "-n1", "/bin/true"}, .input = numbers})
            .took.count());
  }
  fmt::print("{:<28}{}\n{:<28}{}\n", "jobkeel", ours.drain.text("runs/s"), "xargs -P4 -n1",
             xargs.text("runs/s"));
  report_ratio(contest.card, "to xargs", ours.drain, xargs, 0.8);
}

}  // namespace jobkeel::test
