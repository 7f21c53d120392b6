#include "store/sqlite/queries.hpp"

#include <algorithm>
#include <limits>

namespace jobkeel::sqlite {
namespace {

constexpr std::size_t page_bytes = std::size_t{1} << 20U;

/// Takes items until the page is full. It looks one further, so that the last page has no cursor.
template <class T>
class PageFiller {
 public:
  explicit PageFiller(std::size_t limit) : limit_(std::max<std::size_t>(limit, 1)) {}

  bool add(T item, std::int64_t position, std::size_t bytes) {
    if (page_.items.size() == limit_ || bytes_ >= page_bytes) {
      page_.next = last_position_;
      return false;
    }
    page_.items.push_back(std::move(item));
    last_position_ = position;
    bytes_ += bytes;
    return true;
  }

  detail::Page<T> take() { return std::move(page_); }

 private:
  detail::Page<T> page_;
  std::size_t limit_;
  std::size_t bytes_ = 0;
  std::int64_t last_position_ = 0;
};

bool read_job(Connection& db, JobId id, Job& job) {
  return db
      .query(R"sql(
    SELECT id, worker, state, attempts, payload, result, error, correlation_id,
           created_at, run_at, started_at, finished_at
    FROM jobs WHERE id = ?
  )sql",
             id)
      .next(job.id, job.worker, job.state, job.attempts, job.payload.text, job.result.text, job.error,
            job.correlation_id, job.created_at, job.run_at, job.started_at, job.finished_at);
}

}  // namespace

std::optional<detail::JobWithHistory> find(Connection& db, JobId id) {
  const auto snapshot = Transaction::for_reading(db);
  detail::JobWithHistory job;
  if (!read_job(db, id, job)) return std::nullopt;

  Rows rows = db.query(
      "SELECT attempt, outcome, started_at, finished_at, error FROM runs WHERE job_id = ? ORDER BY lease",
      id);
  for (JobRun run; rows.next(run.attempt, run.outcome, run.started_at, run.finished_at, run.error);) {
    job.history.push_back(run);
  }
  return job;
}

detail::Page<Job> jobs(Connection& db, const detail::JobQuery& query) {
  const auto snapshot = Transaction::for_reading(db);
  Rows rows = db.query(R"sql(
    SELECT id FROM jobs
    WHERE id < ?1
      AND (?2 IS NULL OR worker = ?2)
      AND (?3 IS NULL OR state = ?3)
      AND (?4 IS NULL OR created_at >= ?4)
    ORDER BY id DESC
  )sql",
                       query.cursor.value_or(std::numeric_limits<JobId>::max()), query.worker, query.state,
                       query.since);

  PageFiller<Job> page(query.limit);
  for (JobId id = 0; rows.next(id);) {
    Job job;
    read_job(db, id, job);
    const std::size_t bytes = job.payload.text.size() + job.result.text.size();
    if (!page.add(std::move(job), id, bytes)) break;
  }
  return page.take();
}

detail::Page<detail::JobLogLine> logs(Connection& db, const detail::LogQuery& query) {
  // Two statements, because each needs an index that the other cannot use.
  const char* const of_one_job = R"sql(
    SELECT logs.id, job_id, attempt, time, level, logger, stream, message, worker, correlation_id
    FROM logs JOIN jobs ON jobs.id = job_id
    WHERE logs.id > ?1 AND (?2 IS NULL OR worker = ?2) AND job_id = ?3
    ORDER BY logs.id
  )sql";
  const char* const of_all_jobs = R"sql(
    SELECT logs.id, job_id, attempt, time, level, logger, stream, message, worker, correlation_id
    FROM logs CROSS JOIN jobs ON jobs.id = job_id
    WHERE logs.id > ?1 AND (?2 IS NULL OR worker = ?2) AND ?3 IS NULL
    ORDER BY logs.id
  )sql";
  Rows rows =
      db.query(query.job_id ? of_one_job : of_all_jobs, query.cursor.value_or(0), query.worker, query.job_id);

  PageFiller<detail::JobLogLine> page(query.limit);
  detail::JobLogLine line;
  for (std::int64_t id = 0; rows.next(id, line.job_id, line.attempt, line.time, line.level, line.logger,
                                      line.stream, line.message, line.worker, line.correlation_id);) {
    if (!page.add(line, id, line.message.size())) break;
  }
  return page.take();
}

std::vector<detail::JobCount> counts(Connection& db) {
  std::vector<detail::JobCount> counts;
  Rows rows = db.query("SELECT worker, state, count FROM counts WHERE count > 0");
  for (detail::JobCount row; rows.next(row.worker, row.state, row.count);) counts.push_back(row);
  return counts;
}

bool has_work(Connection& db, std::span<const std::string> workers, TimePoint now, TimePoint retries_by) {
  const auto snapshot = Transaction::for_reading(db);
  return std::ranges::any_of(workers, [&](const std::string& worker) {
    return db.value<bool>(R"sql(
      SELECT EXISTS (SELECT 1 FROM jobs WHERE state = 'ready' AND worker = ?1)
          OR EXISTS (SELECT 1 FROM jobs WHERE state = 'running' AND worker = ?1)
          OR EXISTS (SELECT 1 FROM jobs WHERE state = 'scheduled' AND worker = ?1
                       AND (run_at <= ?2 OR (lease > 0 AND run_at <= ?3)))
    )sql",
                          worker, now, retries_by);
  });
}

}  // namespace jobkeel::sqlite
