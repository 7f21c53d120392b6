#include <algorithm>
#include <limits>

#include "store/job_fields.hpp"
#include "store/sqlite/queries.hpp"
#include "store/sqlite/range_claims.hpp"

/// The statements that a search is made of.

namespace jobkeel::sqlite {
namespace {

/// Both leave out the jobs in ranges, up to ?6.
constexpr const char* newest_of_a_queue = R"sql(
  SELECT id FROM jobs INDEXED BY jobs_queue
  WHERE worker = ?1 AND state = ?2 AND priority = 0 AND id < ?3 AND id > ?4 AND NOT (id <= ?6 AND ${fits a range})
  UNION ALL
  SELECT id FROM jobs INDEXED BY jobs_prioritised
  WHERE worker = ?1 AND state = ?2 AND priority <> 0 AND id < ?3 AND id > ?4
  ORDER BY id DESC LIMIT ?5
)sql";

constexpr const char* oldest_of_a_queue = R"sql(
  SELECT id FROM jobs INDEXED BY jobs_queue
  WHERE worker = ?1 AND state = ?2 AND priority = 0 AND id > ?3 AND id < ?4 AND NOT (id <= ?6 AND ${fits a range})
  UNION ALL
  SELECT id FROM jobs INDEXED BY jobs_prioritised
  WHERE worker = ?1 AND state = ?2 AND priority <> 0 AND id > ?3 AND id < ?4
  ORDER BY id LIMIT ?5
)sql";

std::vector<std::string> workers_with_jobs(Connection& db, JobState state) {
  std::vector<std::string> workers;
  Rows rows = db.query(R"sql(
    SELECT worker FROM counts WHERE state = ?1 AND count > 0
    UNION SELECT worker FROM range_claims WHERE ?1 = 'running'
  )sql",
                       state);
  for (std::string worker; rows.next(worker);) workers.push_back(worker);
  return workers;
}

std::vector<JobId> ids_in(Rows rows) {
  std::vector<JobId> ids;
  for (JobId id = 0; rows.next(id);) ids.push_back(id);
  return ids;
}

}  // namespace

std::vector<JobId> select_jobs(Connection& db, const detail::JobRange& range) {
  constexpr JobId beyond_all = std::numeric_limits<JobId>::max();
  const bool newest_first = range.order == detail::JobOrder::newest_first;
  const JobId start = range.cursor.value_or(newest_first ? beyond_all : 0);
  JobId end = newest_first ? 0 : beyond_all;
  if (!range.worker && range.states.empty()) {
    return ids_in(db.query(newest_first ? "SELECT id FROM jobs WHERE id < ? ORDER BY id DESC LIMIT ?"
                                        : "SELECT id FROM jobs WHERE id > ? ORDER BY id LIMIT ?",
                           start, range.limit));
  }

  static const std::string newest = RangeClaims::in_sql(newest_of_a_queue);
  static const std::string oldest = RangeClaims::in_sql(oldest_of_a_queue);
  const RangeClaims claims(db);
  std::vector<JobId> ids;
  for (const JobState state : detail::enum_values<JobState>) {
    if (!range.states.empty() && std::ranges::count(range.states, state) == 0) continue;
    for (const std::string& name : range.worker ? std::vector{*range.worker} : workers_with_jobs(db, state)) {
      Rows rows = db.query((newest_first ? newest : oldest).c_str(), name, state, start, end, range.limit,
                           state == JobState::ready ? claims.last_id(name) : 0);
      for (JobId id = 0; rows.next(id);) ids.push_back(id);
      if (state == JobState::running) {
        std::ranges::copy_if(claims.jobs_of(name), std::back_inserter(ids),
                             [&](JobId id) { return newest_first ? id < start : id > start; });
      }
      std::ranges::sort(ids, [newest_first](JobId a, JobId b) { return newest_first ? a > b : a < b; });
      if (ids.size() < range.limit) continue;
      ids.resize(range.limit);
      end = ids.back();
    }
  }
  return ids;
}

std::vector<JobId> job_ids(Connection& db, const detail::JobRange& range) {
  const auto snapshot = Transaction::for_reading(db);
  return select_jobs(db, range);
}

std::vector<detail::JobWithHistory> job_rows(Connection& db, std::span<const JobId> ids) {
  static const std::string sql = detail::with_job_fields(
      "SELECT ${job in full}, ${progress} FROM given(?) CROSS JOIN jobs ON id = column1");
  const auto snapshot = Transaction::for_reading(db);
  const Given wanted(ids);
  Rows rows = db.query(sql.c_str(), wanted);
  std::vector<detail::JobWithHistory> jobs = detail::read_job_rows(rows, ids.size());
  const RangeClaims claims(db);
  for (detail::JobWithHistory& job : jobs) claims.show_if_running(job);
  return jobs;
}

std::vector<JobId> unfinished_among(Connection& db, std::span<const JobId> ids) {
  return ids_in(db.query("SELECT id FROM given(?) CROSS JOIN jobs ON id = column1 WHERE finished_at IS NULL",
                         Given(ids)));
}

std::optional<JobId> holder_of_key(Connection& db, const std::string& key) {
  // A job that is retried comes back with its old id, so the holder need not be the first.
  return db.value<std::optional<JobId>>(R"sql(
    SELECT id FROM jobs INDEXED BY jobs_key
    WHERE key = ? AND finished_at IS NULL AND (state <> 'waiting' OR EXISTS (SELECT 1 FROM waits WHERE job_id = id))
    ORDER BY id LIMIT 1
  )sql",
                                        key);
}

}  // namespace jobkeel::sqlite
