#pragma once

#include <filesystem>
#include <memory>
#include <span>
#include <stdexcept>

#include "jobkeel/workers/detail/batch.hpp"

namespace jobkeel::detail {

struct JobWithHistory : Job {
  std::vector<JobRun> history;
};
BOOST_DESCRIBE_STRUCT(JobWithHistory, (Job), (history))

struct JobCount {
  std::string worker;
  JobState state = JobState::ready;
  std::int64_t count = 0;
};

/// A stored log record, with its job's fields.
struct JobLogLine : LogEntry {
  std::string worker;
  std::string correlation_id;
};
BOOST_DESCRIBE_STRUCT(LogEntry, (), (job_id, attempt, time, level, logger, stream, message))
BOOST_DESCRIBE_STRUCT(JobLogLine, (LogEntry), (worker, correlation_id))

/// A page ends at the query's limit, or earlier when its items are large.
template <class T>
struct Page {
  std::vector<T> items;
  std::optional<std::int64_t> next;  ///< The cursor for the next page, if there is one.

  BOOST_DESCRIBE_CLASS(Page, (), (items, next), (), ())
};

struct JobQuery {
  std::optional<std::string> worker;
  std::optional<JobState> state;
  std::optional<TimePoint> since;  ///< Created then or later.
  std::optional<std::int64_t> cursor;
  std::uint32_t limit = 1000;
};
BOOST_DESCRIBE_STRUCT(JobQuery, (), (worker, state, since, cursor, limit))

struct LogQuery {
  std::optional<JobId> job_id;
  std::optional<std::string> worker;
  std::optional<std::int64_t> cursor;
  std::uint32_t limit = 1000;
};
BOOST_DESCRIBE_STRUCT(LogQuery, (), (job_id, worker, cursor, limit))

class StoreError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Where jobs live. Every call blocks, may come from any thread, and throws StoreError on a failure.
/// Queries do not wait for commits.
class Store {
 public:
  virtual ~Store() = default;

  /// All of the batch or none of it, and on disk by the return.
  virtual Committed commit(const Batch& batch) = 0;

  /// Counts a crash against each job that a dead daemon left running, and makes it ready again or, at
  /// `fatal_crashes`, dead. Returns those outcomes.
  virtual std::vector<Outcome> recover(TimePoint now) = 0;

  virtual std::optional<JobWithHistory> find(JobId id) = 0;
  virtual Page<Job> jobs(const JobQuery& query) = 0;         ///< Newest first.
  virtual Page<JobLogLine> logs(const LogQuery& query) = 0;  ///< In the order stored.
  virtual std::vector<JobCount> counts() = 0;                ///< Those above zero.

  /// Whether any of these workers has a job that is running, or due by `now`, or due again by `retries_by`.
  virtual bool has_work(std::span<const std::string> workers, TimePoint now, TimePoint retries_by) = 0;
};

/// Creates or migrates the file. One that is newer, or not a store at all, is refused untouched.
std::unique_ptr<Store> open_sqlite_store(const std::filesystem::path& file);

}  // namespace jobkeel::detail
