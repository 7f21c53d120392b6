#include "store/sqlite/grant.hpp"

#include <fmt/format.h>

#include "store/job_fields.hpp"
#include "store/sqlite/statement_by_ids.hpp"

namespace jobkeel::sqlite {
namespace {

template <std::integral Count>
bool can_count(Count count) {
  return count >= 0 && count < std::numeric_limits<Count>::max();
}

}  // namespace

/// Reads the job as `mark_running` will leave it.
template <class... More>
bool Grant::take_one(Rows& rows, More&... more) {
  if (bytes_left_ == 0) return false;
  detail::ClaimedJob& job = granted.jobs.emplace_back();
  if (!detail::next_claimed(rows, job, more...)) {
    granted.jobs.pop_back();
    return false;
  }
  detail::Lease& lease = job.lease;
  if (!can_count(lease.job.attempt) || !can_count(lease.number) || lease.forgiven < 0)
    writing_.db.fail_as_unreadable(fmt::format("job {} has a senseless count of attempts", lease.job.job_id));
  ++lease.job.attempt;
  ++lease.number;
  bytes_left_ -= std::min(bytes_left_, lease.bytes);
  return true;
}

std::size_t Grant::take(Rows rows) {
  const std::size_t before = unmarked_.size();
  while (take_one(rows)) unmarked_.push_back(granted.jobs.back().lease.job.job_id);
  return unmarked_.size() - before;
}

void Grant::take_in_order(bool may_claim_range) {
  static const std::string after_ranges = RangeClaims::in_sql(R"sql(
    SELECT ${claimed job}, ${fits a range} FROM jobs INDEXED BY jobs_queue
    WHERE state = 'ready' AND worker = ? AND priority = 0 AND id > ? AND crashes < ?
    ORDER BY id LIMIT ?
  )sql");
  static const std::string outside_ranges = RangeClaims::in_sql(R"sql(
    SELECT ${claimed job}, ${fits a range} FROM jobs INDEXED BY jobs_queue
    WHERE state = 'ready' AND worker = ? AND NOT (id <= ? AND ${fits a range}) AND crashes < ?
    ORDER BY priority DESC, id LIMIT ?
  )sql");
  RangeClaims& ranges = writing_.ranges();
  const JobId last_claimed = ranges.last_id(claim_.worker);
  std::vector<JobId> range;
  const auto take_by = [&](const std::string& sql) {
    const JobId last = range.empty() ? last_claimed : range.back();
    Rows rows = writing_.db.query(sql.c_str(), claim_.worker, last, too_many_crashes(), room());
    for (bool fits = false; take_one(rows, fits);)
      (fits ? range : unmarked_).push_back(granted.jobs.back().lease.job.job_id);
  };
  if (ranges.lead_the_queue(claim_.worker)) {
    take_by(after_ranges);
    mark_running();
  }
  // Even after that shortcut, because a build of format 1 may have left a straggler unnoted.
  if (room() > 0) take_by(outside_ranges);

  if (may_claim_range && ranges.is_worth_adding(claim_.worker, range.size())) {
    ranges.add(claim_.worker, range.back(), writing_.now);
  } else {
    if (last_claimed > 0) writing_.mark_ranges_running();
    unmarked_.insert(unmarked_.end(), range.begin(), range.end());
  }
  mark_running();
}

void Grant::mark_running() {
  if (unmarked_.empty()) return;
  static const StatementByIds marking(R"sql(
    UPDATE OR FAIL jobs SET state = 'running', attempts = attempts + 1, lease = lease + 1, started_at = ?,
                            dies_if_interrupted = ?
  )sql");
  writing_.count(claim_.worker, JobState::ready, -std::ssize(unmarked_));
  writing_.count(claim_.worker, JobState::running, std::ssize(unmarked_));
  marking.run(writing_.db, std::exchange(unmarked_, {}), writing_.now, claim_.terms.dies_if_interrupted);
}

}  // namespace jobkeel::sqlite
