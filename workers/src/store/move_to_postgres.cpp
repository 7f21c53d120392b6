#include <list>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "store/job_fields.hpp"
#include "store/postgres/session.hpp"
#include "store/sqlite/schema.hpp"
#include "store/sqlite/writing.hpp"

namespace jobkeel::detail {
namespace {

constexpr std::size_t bytes_in_a_step = std::size_t{4} << 20U;
constexpr Duration longest_step = std::chrono::minutes(5);

/// Rows cross as JSON objects, which SQLite writes and PostgreSQL reads by its own table's types.
struct MovedTable {
  std::string_view name;
  std::vector<std::string_view> plain;  ///< Columns that both have, in the same form.
  std::vector<std::string_view> times;
  /// Columns and their expressions, in which ?1 is the node and ?2 the shared folders.
  std::vector<std::pair<std::string_view, std::string_view>> derived;
  std::string_view source;  ///< If it is not the table of that name.
};

MovedTable moved_jobs() {
  constexpr std::string_view bound_job =
      "(SELECT ?1 FROM files WHERE job_id = jobs.id AND worker NOT IN (SELECT value FROM json_each(?2)))";
  // No node has the id 0, so the first to start finds that the running jobs were caught by a crash.
  MovedTable jobs{.name = "jobs",
                  .plain = {"group_priority"},
                  .derived = {{"owner", "iif(state = 'running', 0, NULL)"}, {"node", bound_job}}};
  for (const Column& column : all_job_columns())
    (column.type == ColumnType::timestamptz ? jobs.times : jobs.plain).push_back(column.name);
  return jobs;
}

std::vector<MovedTable> moved_tables() {
  return {
      moved_jobs(),
      {"runs",
       {"job_id", "lease", "attempt", "outcome", "error", "node", "cpu_time", "peak_memory"},
       {"started_at", "finished_at"}},
      {"logs",
       {"id", "job_id", "lease", "tail_line", "attempt", "level", "logger", "stream", "message"},
       {"time"}},
      {"steps",
       {"job_id", "name", "position", "kind", "state", "is_provisional", "total", "is_whole", "bytes",
        "target", "priority", "correlation_id", "meta", "error", "value"},
       {"started_at", "due_at", "finished_at"}},
      {"children", {"child_id", "parent_id", "step", "item", "cancel", "state", "bytes", "error", "result"}},
      {"signals", {"job_id", "name", "payload"}},
      {"waits", {"job_id", "step"}, {}, {{"key", "(SELECT key FROM jobs WHERE id = job_id)"}}},
      {"workers",
       {"worker", "paused", "skipped_firings", "held_up_by", "skips_in_a_row"},
       {"rate_paid_until", "last_skipped_at"}},
      {"health", {"worker", "version", "state"}},
      {"tallies", {"seconds", "worker", "writer", "tally"}, {"starts_at"}},
      {"group_rates", {"worker", "group_key"}, {"paid_until"}},
      {"limit_rates", {"name"}, {"paid_until"}},
      {"last_runs", {"worker", "job_id", "outcome", "error"}, {"at"}, {}, R"sql((
         SELECT worker, last_error_job AS job_id, last_error_at AS at, 'failed' AS outcome, last_error AS error
         FROM workers WHERE last_error IS NOT NULL
         UNION ALL
         SELECT worker, 0, last_success_at, 'succeeded', NULL FROM workers WHERE last_success_at < last_run_at
         UNION ALL
         SELECT worker, last_run_job, last_run_at, last_outcome, NULL FROM workers WHERE last_run_job IS NOT NULL
       ))sql"},
      {"idempotency_keys", {"worker", "key", "job_id"}, {"created_at"}},
      {"timers", {"worker", "kind", "definition"}, {"position"}, {{"node", "?1"}}},
      {"fired_slots", {"worker"}, {"slot"}},
      {"files",
       {"worker", "size", "modified", "job_id", "outcome"},
       {"missing_since"},
       {{"path", R"('\x' || hex(path))"},
        {"node", "iif(worker IN (SELECT value FROM json_each(?2)), '', ?1)"}}},
  };
}

class Mover {
 public:
  Mover(sqlite::Connection& source, postgres::Connection& target) : source_(source), target_(target) {}

  template <class... Values>
  postgres::Result run(const std::string& sql, const Values&... values) {
    return target_.run(postgres::Statement(sql, values...), std::chrono::steady_clock::now() + longest_step);
  }

  /// The source prepares a statement once and knows it by its address, so each text is kept.
  template <class... Values>
  sqlite::Rows query(std::string sql, const Values&... values) {
    return source_.query(texts_.emplace_back(std::move(sql)).c_str(), values...);
  }

  std::size_t rows_in(const MovedTable& table) {
    std::size_t count = 0;
    query(fmt::format("SELECT count(*) FROM {}", table.source.empty() ? table.name : table.source))
        .next(count);
    return count;
  }

  void copy(const MovedTable& table, const std::string& node, const std::string& shared_folders,
            const std::function<void()>& on_row) {
    std::vector<std::string_view> names;
    std::vector<std::string> members;
    const auto add = [&](std::string_view name, std::string_view value) {
      names.push_back(name);
      members.push_back(fmt::format("'{}', {}", name, value));
    };
    for (const std::string_view name : table.plain) add(name, name);
    for (const std::string_view name : table.times)
      add(name, fmt::format("datetime({0} / 1000000, 'unixepoch') || printf('.%06dZ', {0} % 1000000)", name));
    for (const auto& [name, value] : table.derived) add(name, value);

    const std::string insert =
        fmt::format("INSERT INTO {0} ({1}) SELECT {1} FROM json_populate_recordset(NULL::{0}, $1::json)",
                    table.name, fmt::join(names, ", "));
    sqlite::Rows rows = query(fmt::format("SELECT json_object({}), ?1, ?2 FROM {}", fmt::join(members, ", "),
                                          table.source.empty() ? table.name : table.source),
                              node, shared_folders);
    std::string list;
    for (std::string row; rows.next(row); on_row()) {
      list.append(list.empty() ? "[" : ",").append(row);
      if (list.size() >= bytes_in_a_step) run(insert, std::exchange(list, {}) + ']');
    }
    if (!list.empty()) run(insert, list + ']');

    const auto arrived = run(fmt::format("SELECT count(*) FROM {}", table.name)).value<std::size_t>();
    if (const std::size_t expected = rows_in(table); arrived != expected)
      throw StoreError(fmt::format("{} of the {} rows of {} arrived, so nothing was moved", arrived, expected,
                                   table.name));
  }

  /// So that no id is used twice, not even one whose row has been deleted.
  void carry_sequence(const char* table) {
    if (const auto last =
            source_.value<std::int64_t>("SELECT seq FROM sqlite_sequence WHERE name = ?", table);
        last > 0)
      run("SELECT setval(pg_get_serial_sequence($1, 'id'), $2)", table, last);
  }

 private:
  sqlite::Connection& source_;
  postgres::Connection& target_;
  std::list<std::string> texts_;
};

/// Differs between two stores, and after any job has been added, run or deleted.
std::string fingerprint_of(sqlite::Connection& source) {
  return source.value<std::string>(R"sql(
    SELECT printf('%d jobs, up to %d, %d runs, %s', count(*), (SELECT seq FROM sqlite_sequence WHERE name = 'jobs'),
                  total(lease), max(correlation_id))
    FROM jobs
  )sql");
}

}  // namespace

Moved move_to_postgres(const std::filesystem::path& file, const PostgresOptions& target,
                       const StoreRules& rules,
                       const std::function<void(std::size_t, std::size_t)>& on_progress) {
  sqlite::Connection source(file);
  const std::size_t latest = sqlite::migrations().size();
  const StoreFormat format = sqlite::checked_format(source, latest);
  // This build would leave a later format's additions behind.
  if (format.version > latest) source.fail("the store " + format.too_new_for(latest));
  if (format.version < latest) sqlite::prepare_store(source, sqlite::migrations());
  // It is never committed. Without its lock, a job that a command line added meanwhile would be left behind.
  sqlite::Writing unchanging(source, rules, {});
  unchanging.mark_ranges_running();
  const std::string fingerprint = fingerprint_of(source);
  Moved moved{source.value<std::int64_t>("SELECT count(*) FROM jobs")};

  postgres::Session session(target, longest_step, postgres::new_process_id(), postgres::Duty::writes);
  session.borrow([&](postgres::Connection& connection) {
    Mover mover(source, connection);
    mover.run("BEGIN ISOLATION LEVEL READ COMMITTED");
    connection.run(session.opening(longest_step), std::chrono::steady_clock::now() + longest_step);
    mover.run("LOCK TABLE format, nodes, jobs IN EXCLUSIVE MODE");

    std::optional<std::string> moved_from;
    bool has_jobs = false;
    bool has_nodes = false;
    mover
        .run(
            "SELECT moved_from, EXISTS (SELECT FROM jobs), "
            "EXISTS (SELECT FROM nodes WHERE lease_until > now()) FROM format")
        .next(moved_from, has_jobs, has_nodes);
    moved.before = moved_from == fingerprint;
    if (moved.before) return;
    if (has_jobs || has_nodes) {
      throw StoreError(fmt::format(
          "the schema {} {}, and a move needs an empty one; name another with --set store.schema=NAME",
          target.schema, has_jobs ? "has jobs already" : "is in use by a daemon"));
    }

    const std::vector<MovedTable> tables = moved_tables();
    std::size_t total = 0;
    for (const MovedTable& table : tables) total += mover.rows_in(table);
    const std::string shared_folders =
        to_json(std::vector(rules.shared_folders.begin(), rules.shared_folders.end()));
    for (std::size_t done = 0; const MovedTable& table : tables) {
      // A daemon that was tried on the schema may have left its timers.
      mover.run(fmt::format("DELETE FROM {}", table.name));
      mover.copy(table, target.node, shared_folders, [&] { on_progress(++done, total); });
    }
    mover.run(R"sql(
      UPDATE jobs SET node = any_new_node_v2()
      WHERE node IS NULL AND (num_nonnulls(meta, parent_id, group_key, debounce, expires_at) > 0
                              OR id IN (SELECT job_id FROM steps))
    )sql");
    // That update has made finished jobs look newly finished.
    mover.run("DELETE FROM workflow_events");
    mover.carry_sequence("jobs");
    mover.carry_sequence("logs");
    mover.run("UPDATE format SET moved_from = $1", fingerprint);
    mover.run("COMMIT");
  });
  return moved;
}

}  // namespace jobkeel::detail
