#pragma once

#include <array>
#include <map>
#include <set>
#include <span>

#include "store/sqlite/range_claims.hpp"

namespace jobkeel::sqlite {

/// One write transaction, with the steps that every kind of write shares: how a job enters the store, and
/// what follows when it finishes. It sums their effect on the counts, and stores that once.
///
/// Any error rolls back the whole transaction. So the statements for many rows say `OR FAIL`, which spares
/// SQLite the copy of each page that it would keep to undo that one statement.
class Writing {
 public:
  Writing(Connection& connection, const detail::StoreRules& store_rules, TimePoint time)
      : db(connection),
        rules(store_rules),
        now(time),
        transaction_(Transaction::for_writing(connection)),
        ranges_(connection) {}

  RangeClaims& ranges() { return ranges_; }

  /// From here on, the row of every running job says that it is.
  void mark_ranges_running() { ranges_.mark_running(*this); }

  /// `slot` is when a timed job should have been added.
  AddedJob add(const NewJob& job, std::optional<TimePoint> slot = {});
  std::vector<AddedJob> add(std::span<const NewJob> jobs);

  /// Children have no unique, debounce or idempotency key.
  std::vector<AddedJob> add_children(std::span<const NewJob> jobs, JobId parent);

  /// The first unfinished job that has the key.
  std::optional<JobId> first_with_key(const std::string& key);
  std::optional<JobId> holder_of_unique_key(const std::string& worker, const std::string& unique);

  /// For a job whose row has just been given its final state: calls `follow_finish`, tells its workflow,
  /// counts the change, and deletes the job if such jobs are not kept.
  void finished(JobId id, const std::string& worker, JobState from, JobState to,
                const std::optional<std::string>& key);

  /// Passes on the key if the job held one, adds its followers and tells its file. Only followers need its
  /// row.
  void follow_finish(JobId id, const std::string& worker, JobState state,
                     const std::optional<std::string>& held_key);

  /// With their history and logs. The caller counts them.
  void erase(std::span<const JobId> ids);

  /// For jobs that the store had already.
  void count(const std::string& worker, JobState state, std::int64_t change);
  void moved(JobId id, const std::string& worker, JobState from, JobState to);

  /// A build of format 1 would finish a child and not tell its parent, and run a job that has expired.
  void lock_out_format_1();

  void commit();

  Connection& db;
  const detail::StoreRules& rules;
  const TimePoint now;
  std::set<std::string> woken;     ///< The workers that have gained a ready job.
  std::vector<JobId> newly_ready;  ///< For `open_lanes`. It may leave out those that have no group.
  bool has_told_job_to_stop = false;

  /// What `advance_workflows` has yet to look at: steps that may have their answer, and jobs that may have
  /// something to undo or to delete.
  std::set<std::pair<JobId, std::string>> changed_steps;
  std::set<JobId> changed_workflows;

 private:
  AddedJob add_unless_held(const NewJob& job, std::optional<TimePoint> slot);
  std::optional<JobId> debounce(const NewJob& job);

  /// Returns the first of their ids, which are consecutive.
  JobId insert(std::span<const NewJob> jobs, bool behind_key, std::optional<TimePoint> slot);
  TimePoint due(const NewJob& job) const { return job.options.at.value_or(now + job.options.delay); }
  std::optional<TimePoint> expiry(const NewJob& job) const;
  void pass_on(const std::string& key);
  void add_to_count(const std::string& worker, JobState state, std::int64_t change);

  std::optional<JobId> parent_;  ///< Of the jobs that are being added.
  Transaction transaction_;
  RangeClaims ranges_;
  std::map<std::string, std::array<std::int64_t, detail::enum_values<JobState>.size()>> changes_;
};

}  // namespace jobkeel::sqlite
