#include "store/sqlite/range_claims.hpp"

#include <boost/algorithm/string/replace.hpp>

#include "store/job_fields.hpp"
#include "store/sqlite/writing.hpp"

namespace jobkeel::sqlite {

std::string RangeClaims::in_sql(std::string sql) {
  boost::replace_all(sql, "${fits a range}", fits_a_range);
  return detail::with_job_fields(std::move(sql));
}

RangeClaims::RangeClaims(Connection& db) : db_(db) {
  Rows rows = db.query("SELECT worker, last_id, claimed_at FROM range_claims ORDER BY worker, last_id");
  for (Range range; rows.next(range.worker, range.last_id, range.claimed_at);) ranges_.push_back(range);
}

JobId RangeClaims::last_id(std::string_view worker) const {
  const auto last = std::ranges::find(ranges_.rbegin(), ranges_.rend(), worker, &Range::worker);
  return last != ranges_.rend() ? last->last_id : 0;
}

bool RangeClaims::lead_the_queue(const std::string& worker) const {
  // A claim may leave a suspect behind, and the next one want it.
  return last_id(worker) > 0 && !with_stragglers_.contains(worker) &&
         !db_.value<bool>(R"sql(
    SELECT 1 FROM jobs INDEXED BY jobs_prioritised WHERE priority <> 0 AND worker = ?1 AND state = 'ready'
    UNION ALL
    SELECT 1 FROM jobs INDEXED BY jobs_suspect WHERE crashes >= 2 AND worker = ?1 AND state = 'ready'
  )sql",
                          worker);
}

void RangeClaims::note_straggler(const std::string& worker) {
  if (last_id(worker) > 0) with_stragglers_.insert(worker);
}

bool RangeClaims::is_worth_adding(std::string_view worker, std::size_t jobs) const {
  constexpr std::size_t min_jobs = 32;
  constexpr std::ptrdiff_t max_ranges = 64;
  return jobs >= min_jobs && std::ranges::count(ranges_, worker, &Range::worker) < max_ranges;
}

void RangeClaims::add(const std::string& worker, JobId last_id, TimePoint now) {
  // The ranges before the worker's first ready row have no jobs left.
  const auto first_id = db_.value<JobId>(
      "SELECT min(id) FROM jobs INDEXED BY jobs_queue WHERE worker = ? AND state = 'ready' AND priority = 0",
      worker);
  db_.run("DELETE FROM range_claims WHERE worker = ? AND last_id < ?", worker, first_id);
  std::erase_if(ranges_,
                [&](const Range& range) { return range.worker == worker && range.last_id < first_id; });

  db_.run("INSERT INTO range_claims VALUES (?, ?, ?)", worker, last_id, now);
  ranges_.push_back({worker, last_id, now});
  with_stragglers_.erase(worker);
}

void RangeClaims::mark_running(Writing& writing) {
  if (ranges_.empty()) return;
  static const std::string sql = in_sql(R"sql(
    UPDATE jobs INDEXED BY jobs_queue SET state = 'running', attempts = attempts + 1, lease = 1, started_at = ?
    WHERE worker = ? AND id <= ? AND ${fits a range}
  )sql");
  for (const Range& range : std::exchange(ranges_, {})) {
    const int jobs = db_.run(sql.c_str(), range.claimed_at, range.worker, range.last_id);
    writing.count(range.worker, JobState::ready, -jobs);
    writing.count(range.worker, JobState::running, jobs);
  }
  db_.run("DELETE FROM range_claims");
  with_stragglers_.clear();
}

std::vector<JobId> RangeClaims::jobs_of(const std::string& worker) const {
  static const std::string sql = in_sql(
      "SELECT id FROM jobs INDEXED BY jobs_queue WHERE worker = ? AND id <= ? AND ${fits a range} ORDER BY "
      "id");
  std::vector<JobId> ids;
  if (const JobId last = last_id(worker); last > 0) {
    Rows rows = db_.query(sql.c_str(), worker, last);
    for (JobId id = 0; rows.next(id);) ids.push_back(id);
  }
  return ids;
}

void RangeClaims::show_if_running(detail::JobWithHistory& job) const {
  static const std::string sql = in_sql("SELECT ${fits a range} FROM jobs WHERE id = ?");
  if (job.state != JobState::ready) return;
  const auto range = std::ranges::find_if(
      ranges_, [&](const Range& each) { return each.worker == job.worker && each.last_id >= job.id; });
  if (range == ranges_.end() || !db_.value<bool>(sql.c_str(), job.id)) return;
  job.state = JobState::running;
  job.started_at = range->claimed_at;
  ++job.attempts;
}

}  // namespace jobkeel::sqlite
