#include "store/sqlite/queries.hpp"

#include <algorithm>
#include <map>

#include "store/job_fields.hpp"
#include "store/sqlite/range_claims.hpp"

namespace jobkeel::sqlite {
namespace {

/// The last lines of each of a job's runs, by lease.
std::map<std::int64_t, std::vector<std::string>> log_ends(Connection& db, JobId id, std::size_t lines) {
  std::map<std::int64_t, std::vector<std::string>> ends;
  if (lines == 0) return ends;
  Rows rows = db.query("SELECT lease, message FROM logs WHERE job_id = ? ORDER BY id DESC", id);
  std::string message;
  for (std::int64_t lease = 0; rows.next(lease, message);) {
    if (std::vector<std::string>& end = ends[lease]; end.size() < lines) end.insert(end.begin(), message);
  }
  return ends;
}

}  // namespace

std::optional<detail::JobWithHistory> read_job(Connection& db, JobId id) {
  static const std::string sql =
      detail::with_job_fields("SELECT ${job in full}, ${progress} FROM jobs WHERE id = ?");
  Rows row = db.query(sql.c_str(), id);
  detail::JobWithHistory job;
  return detail::next_job(row, job) ? std::optional(std::move(job)) : std::nullopt;
}

std::optional<detail::JobWithHistory> find(Connection& db, JobId id, std::size_t log_lines) {
  const auto snapshot = Transaction::for_reading(db);
  std::optional<detail::JobWithHistory> job = read_job(db, id);
  if (!job) return std::nullopt;
  RangeClaims(db).show_if_running(*job);
  // The row of a job in a range has yet to count its first claim.
  const auto last_lease = db.value<std::int64_t>("SELECT max(lease, 1) FROM jobs WHERE id = ?", id);

  auto ends = log_ends(db, id, log_lines);
  if (job->state == JobState::running) job->log_end = std::move(ends[last_lease]);
  Rows rows = db.query(
      "SELECT lease, attempt, outcome, started_at, finished_at, error, node, cpu_time, peak_memory FROM runs "
      "WHERE job_id = ? ORDER BY lease",
      id);
  std::int64_t lease = 0;
  std::string outcome;
  detail::RunUsage usage;
  for (JobRun run; rows.next(lease, run.attempt, outcome, run.started_at, run.finished_at, run.error,
                             run.node, usage.cpu_microseconds, usage.peak_memory);) {
    usage.copy_to(run);
    run.outcome = detail::enum_named<RunOutcome>(outcome).value_or(RunOutcome::failed);
    job->history.push_back({run, std::move(ends[lease])});
  }
  detail::add_run_told_by_job(*job, std::nullopt, std::move(ends[last_lease]));
  return job;
}

std::vector<detail::JobCount> counts(Connection& db) {
  static const std::string sql = RangeClaims::in_sql(R"sql(
    WITH in_ranges (worker, count) AS MATERIALIZED (
      SELECT worker, (SELECT count(*) FROM jobs INDEXED BY jobs_queue
                      WHERE jobs.worker = ranges.worker AND id <= last_id AND ${fits a range})
      FROM (SELECT worker, max(last_id) AS last_id FROM range_claims GROUP BY worker) ranges)
    SELECT worker, state, sum(count)
    FROM (SELECT worker, state, count FROM counts
          UNION ALL SELECT worker, 'ready', -count FROM in_ranges
          UNION ALL SELECT worker, 'running', count FROM in_ranges)
    GROUP BY worker, state HAVING sum(count) > 0
  )sql");
  std::vector<detail::JobCount> counts;
  Rows rows = db.query(sql.c_str());
  std::string state;
  for (detail::JobCount row; rows.next(row.worker, state, row.count);) {
    if (const auto known = detail::enum_named<JobState>(state))
      counts.push_back({row.worker, *known, row.count});
  }
  return counts;
}

std::vector<detail::Timer> timers(Connection& db) {
  std::vector<detail::Timer> timers;
  Rows rows = db.query("SELECT worker, kind, definition, position FROM timers");
  std::string kind;
  for (detail::Timer row; rows.next(row.worker, kind, row.definition, row.position);) {
    if (const auto known = detail::enum_named<detail::TimerKind>(kind))
      timers.push_back({row.worker, *known, row.definition, row.position});
  }
  return timers;
}

bool has_work(Connection& db, std::span<const std::string> workers, TimePoint now, TimePoint retries_by) {
  const auto snapshot = Transaction::for_reading(db);
  return std::ranges::any_of(workers, [&](const std::string& worker) {
    return db.value<bool>(R"sql(
      SELECT CASE
        WHEN EXISTS (SELECT 1 FROM jobs WHERE worker = ?1 AND state = 'running') THEN 1
        WHEN EXISTS (SELECT 1 FROM workers WHERE worker = ?1 AND paused) THEN 0
        WHEN EXISTS (SELECT 1 FROM jobs WHERE worker = ?1 AND state = 'ready') THEN 1
        WHEN EXISTS (SELECT 1 FROM steps INDEXED BY steps_due
                     CROSS JOIN waits ON waits.job_id = steps.job_id AND step = name CROSS JOIN jobs ON id = steps.job_id
                     WHERE due_at <= ?2 AND steps.finished_at IS NULL AND worker = ?1) THEN 1
        ELSE EXISTS (SELECT 1 FROM jobs INDEXED BY jobs_queue
                     WHERE worker = ?1 AND state = 'scheduled' AND (run_at <= ?2 OR (lease > 0 AND run_at <= ?3)))
      END
    )sql",
                          worker, now, retries_by);
  });
}

}  // namespace jobkeel::sqlite
