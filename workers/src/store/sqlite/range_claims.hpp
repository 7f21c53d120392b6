#pragma once

#include <set>
#include <vector>

#include "store/sqlite/connection.hpp"

namespace jobkeel::sqlite {

class Writing;

/// Marking a job as running rewrites its row and moves its index entry, and a quick job's outcome does both
/// again milliseconds later. So a claim of many plain jobs is stored as one row, which has the last of their
/// ids. That is enough because such jobs are claimed in the order of their ids: of a worker's rows that
/// `fits_a_range` matches, exactly those up to that id are running.
///
/// An outcome and a plain claim work with the ranges as they are, and queries show their jobs as running. Any
/// other write, crash recovery included, calls `mark_running` first.
///
/// A straggler is a job that becomes ready behind the end of a range, such as a retry. Unless a claim takes
/// it, its transaction ends with `mark_running`. So the next claim need not look among the jobs of the
/// ranges.
class RangeClaims {
 public:
  /// A condition on `jobs`: the job has been ready since it was added, and no key, group, expiry or parent
  /// depends on its state. A row that does not match can never come to.
  static constexpr std::string_view fits_a_range =
      "(state = 'ready' AND priority = 0 AND lease = 0 AND run_at = created_at "
      "AND key IS NULL AND expires_at IS NULL AND parent_id IS NULL)";

  /// `sql` with `${fits a range}` and the lists of `with_job_fields` filled in.
  static std::string in_sql(std::string sql);

  explicit RangeClaims(Connection& db);

  /// 0 if the worker has no range.
  JobId last_id(std::string_view worker) const;

  /// Whether the worker has ranges, and its next jobs are simply those with the next ids.
  bool lead_the_queue(const std::string& worker) const;

  /// An old job of the worker has become ready, and may be a straggler.
  void note_straggler(const std::string& worker);
  bool have_stragglers() const { return !with_stragglers_.empty(); }

  /// Few jobs are as quickly marked. And a claim may have to step over the jobs in its worker's ranges, so
  /// slow jobs must not stay there: the caller that gets a no marks the earlier ranges too.
  bool is_worth_adding(std::string_view worker, std::size_t jobs) const;

  /// The claim has taken every job that comes before the one with `last_id`.
  void add(const std::string& worker, JobId last_id, TimePoint now);

  /// Writes every range into the rows of its jobs, and deletes it.
  void mark_running(Writing& writing);

  /// For queries. The ids ascend.
  std::vector<JobId> jobs_of(const std::string& worker) const;
  void show_if_running(detail::JobWithHistory& job) const;

 private:
  struct Range {
    std::string worker;
    JobId last_id = 0;
    TimePoint claimed_at;
  };

  Connection& db_;
  std::vector<Range> ranges_;  ///< Those of one worker ascend.
  std::set<std::string> with_stragglers_;
};

}  // namespace jobkeel::sqlite
