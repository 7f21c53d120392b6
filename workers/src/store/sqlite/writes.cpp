#include "store/sqlite/writes.hpp"

#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "jobkeel/services/detail/random_id.hpp"

namespace jobkeel::sqlite {
namespace {

using detail::ClaimedJob;
using detail::Outcome;

/// Bounds one commit when very many jobs fall due together; the rest follow in the next.
constexpr int most_promoted = 10'000;

/// The steps of one write transaction. It sums their effect on the counts, and stores that once.
class Writing {
 public:
  Writing(Connection& db, TimePoint now) : db_(db), now_(now), transaction_(Transaction::for_writing(db)) {}

  void commit() {
    for (const auto& [worker, changes] : changes_) {
      for (const JobState state : detail::enum_values<JobState>) {
        const std::int64_t change = changes[static_cast<std::size_t>(state)];
        if (change == 0) continue;
        db_.run(R"sql(
          INSERT INTO counts (worker, state, count) VALUES (?, ?, ?)
          ON CONFLICT DO UPDATE SET count = count + excluded.count
        )sql",
                worker, state, change);
      }
    }
    transaction_.commit();
  }

  void append(const detail::LogEntry& entry) {
    db_.run(
        "INSERT INTO logs (job_id, attempt, time, level, logger, stream, message) VALUES (?, ?, ?, ?, ?, ?, "
        "?)",
        entry.job_id, entry.attempt, entry.time, entry.level, entry.logger, entry.stream, entry.message);
  }

  AddedJob add(const NewJob& job) {
    if (job.unique_key) {
      const auto holder = db_.value<std::optional<JobId>>(
          "SELECT id FROM jobs WHERE worker = ? AND unique_key = ?", job.worker, job.unique_key);
      if (holder) return {.id = *holder, .is_new = false};
    }
    db_.run(R"sql(
      INSERT INTO jobs (worker, state, unique_key, correlation_id, created_at, scheduled_at, run_at, payload)
      VALUES (?1, 'ready', ?2, ?3, ?4, ?4, ?4, ?5)
    )sql",
            job.worker, job.unique_key, job.correlation_id.empty() ? detail::random_id() : job.correlation_id,
            now_, job.payload.text);
    ++changes_[job.worker][static_cast<std::size_t>(JobState::ready)];
    return {.id = db_.last_inserted_id()};
  }

  /// False if the lease no longer holds.
  bool finish(const Outcome& outcome) {
    switch (outcome.kind) {
      case Outcome::Kind::succeeded:
        return close(outcome, JobState::succeeded) && record(outcome, RunOutcome::succeeded);
      case Outcome::Kind::dead: return close(outcome, JobState::dead) && record(outcome, RunOutcome::failed);
      case Outcome::Kind::failed: return schedule_retry(outcome) && record(outcome, RunOutcome::failed);
      case Outcome::Kind::postponed: return schedule_retry(outcome) && record(outcome, RunOutcome::postponed);
      case Outcome::Kind::interrupted:
        return give_back(outcome.lease, outcome.started_at) && record(outcome, RunOutcome::interrupted);
      case Outcome::Kind::released: return give_back(outcome.lease, std::nullopt);
    }
    return false;
  }

  std::vector<Outcome> count_crashes() {
    std::vector<Outcome> outcomes;
    Rows rows = db_.query(R"sql(
      UPDATE jobs SET crashes = crashes + 1 WHERE state = 'running'
      RETURNING id, worker, attempts, correlation_id, lease, started_at, crashes
    )sql");
    Outcome found{.finished_at = now_};
    JobAttempt& job = found.lease.job;
    for (int crashes = 0; rows.next(job.job_id, job.worker, job.attempt, job.correlation_id,
                                    found.lease.number, found.started_at, crashes);) {
      Outcome& outcome = outcomes.emplace_back(found);
      outcome.kind = crashes < detail::fatal_crashes ? Outcome::Kind::interrupted : Outcome::Kind::dead;
      if (outcome.kind == Outcome::Kind::dead) {
        outcome.error = fmt::format(
            "the host crashed or was killed {} times while this job ran, so the job is probably the cause",
            crashes);
      }
    }
    return outcomes;
  }

  void finish_crashed(const Outcome& outcome) {
    outcome.kind == Outcome::Kind::dead ? close(outcome, JobState::dead)
                                        : give_back(outcome.lease, outcome.started_at);
    record(outcome, RunOutcome::crashed);
  }

  std::vector<std::string> promote_due() {
    std::vector<std::string> workers;
    if (next_due().value_or(TimePoint::max()) > now_) return workers;
    Rows rows = db_.query(R"sql(
      UPDATE jobs SET state = 'ready'
      WHERE id IN (SELECT id FROM jobs INDEXED BY jobs_due
                   WHERE state = 'scheduled' AND run_at <= ? ORDER BY run_at LIMIT ?)
      RETURNING worker
    )sql",
                          now_, most_promoted);
    for (std::string worker; rows.next(worker);) {
      moved(worker, JobState::scheduled, JobState::ready);
      if (workers.empty() || workers.back() != worker) workers.push_back(worker);
    }
    return workers;
  }

  std::optional<TimePoint> next_due() {
    return db_.value<std::optional<TimePoint>>(
        "SELECT min(run_at) FROM jobs INDEXED BY jobs_due WHERE state = 'scheduled'");
  }

  std::vector<ClaimedJob> claim(const detail::Claim& claim) {
    std::vector<ClaimedJob> jobs;
    take(jobs, claim.worker, std::min<std::size_t>(claim.limit, 1), R"sql(
      SELECT id, attempts + 1, correlation_id, lease + 1, crashes >= 2, scheduled_at, payload
      FROM jobs INDEXED BY jobs_suspect
      WHERE crashes >= 2 AND state = 'ready' AND worker = ?
        AND NOT EXISTS (SELECT 1 FROM jobs INDEXED BY jobs_suspect WHERE crashes >= 2 AND state = 'running')
      ORDER BY id LIMIT ?
    )sql");
    take(jobs, claim.worker, claim.limit - jobs.size(), R"sql(
      SELECT id, attempts + 1, correlation_id, lease + 1, crashes >= 2, scheduled_at, payload
      FROM jobs INDEXED BY jobs_ready
      WHERE crashes < 2 AND state = 'ready' AND worker = ?
      ORDER BY priority DESC, id LIMIT ?
    )sql");
    if (!jobs.empty()) mark_running(jobs);
    return jobs;
  }

 private:
  void take(std::vector<ClaimedJob>& jobs, const std::string& worker, std::size_t limit, const char* sql) {
    Rows rows = db_.query(sql, worker, limit);
    ClaimedJob job;
    for (detail::Lease& lease = job.lease;
         rows.next(lease.job.job_id, lease.job.attempt, lease.job.correlation_id, lease.number, lease.suspect,
                   job.scheduled_at, job.payload);) {
      lease.job.worker = worker;
      jobs.push_back(std::exchange(job, {}));
    }
  }

  /// In one statement, which takes little more than half the time of one for each job.
  void mark_running(const std::vector<ClaimedJob>& jobs) {
    std::vector<JobId> ids;
    ids.reserve(jobs.size());
    for (const ClaimedJob& job : jobs) {
      ids.push_back(job.lease.job.job_id);
      moved(job.lease.job.worker, JobState::ready, JobState::running);
    }
    db_.run(R"sql(
      UPDATE jobs SET state = 'running', attempts = attempts + 1, lease = lease + 1, started_at = ?
      WHERE id IN (SELECT value FROM json_each(?))
    )sql",
            now_, fmt::format("[{}]", fmt::join(ids, ",")));
  }

  bool close(const Outcome& outcome, JobState state) {
    return end_lease(outcome.lease, state, R"sql(
      UPDATE jobs SET state = ?3, started_at = ?4, finished_at = ?5, result = ?6, error = ?7, unique_key = NULL
      WHERE id = ?1 AND lease = ?2 AND state = 'running'
    )sql",
                     outcome.started_at, outcome.finished_at, outcome.result.text, outcome.error);
  }

  bool schedule_retry(const Outcome& outcome) {
    return end_lease(outcome.lease, JobState::scheduled, R"sql(
      UPDATE jobs SET state = ?3, started_at = ?4, run_at = ?5, error = coalesce(?6, error), attempts = attempts - ?7
      WHERE id = ?1 AND lease = ?2 AND state = 'running'
    )sql",
                     outcome.started_at, outcome.retry_at, outcome.error,
                     outcome.kind == Outcome::Kind::postponed);
  }

  bool give_back(const detail::Lease& lease, std::optional<TimePoint> started_at) {
    return end_lease(lease, JobState::ready, R"sql(
      UPDATE jobs SET state = ?3, attempts = attempts - 1,
                      started_at = coalesce(?4, (SELECT max(started_at) FROM runs WHERE job_id = ?1))
      WHERE id = ?1 AND lease = ?2 AND state = 'running'
    )sql",
                     started_at);
  }

  template <class... Parameters>
  bool end_lease(const detail::Lease& lease, JobState state, const char* sql,
                 const Parameters&... parameters) {
    if (db_.run(sql, lease.job.job_id, lease.number, state, parameters...) == 0) return false;
    moved(lease.job.worker, JobState::running, state);
    return true;
  }

  bool record(const Outcome& outcome, RunOutcome how) {
    const detail::Lease& lease = outcome.lease;
    return db_.run(
               "INSERT INTO runs (job_id, lease, attempt, outcome, started_at, finished_at, error) VALUES "
               "(?, ?, ?, ?, ?, ?, ?)",
               lease.job.job_id, lease.number, lease.job.attempt, how, outcome.started_at,
               outcome.finished_at, outcome.error) == 1;
  }

  void moved(const std::string& worker, JobState from, JobState to) {
    auto& changes = changes_[worker];
    --changes[static_cast<std::size_t>(from)];
    ++changes[static_cast<std::size_t>(to)];
  }

  Connection& db_;
  TimePoint now_;
  Transaction transaction_;
  std::map<std::string, std::array<std::int64_t, detail::enum_values<JobState>.size()>> changes_;
};

}  // namespace

detail::Committed commit(Connection& db, const detail::Batch& batch) {
  detail::Committed committed;
  Writing writing(db, batch.now);
  for (const detail::LogEntry& entry : batch.logs) writing.append(entry);
  for (std::size_t i = 0; i < batch.outcomes.size(); ++i) {
    if (!writing.finish(batch.outcomes[i])) {
      committed.refused.push_back(i);
      continue;
    }
    for (const NewJob& job : batch.outcomes[i].follow_ups) writing.add(job);
  }
  for (const NewJob& job : batch.additions) committed.added.push_back(writing.add(job));
  committed.woken = writing.promote_due();
  for (const detail::Claim& claim : batch.claims) committed.claimed.push_back(writing.claim(claim));
  committed.next_due = writing.next_due();
  writing.commit();
  return committed;
}

std::vector<Outcome> recover(Connection& db, TimePoint now) {
  // After a clean stop, a start does not wait for whoever holds the write lock.
  if (!db.value<bool>("SELECT EXISTS (SELECT 1 FROM jobs WHERE state = 'running')")) return {};

  Writing writing(db, now);
  std::vector<Outcome> outcomes = writing.count_crashes();
  for (const Outcome& outcome : outcomes) writing.finish_crashed(outcome);
  writing.commit();
  return outcomes;
}

}  // namespace jobkeel::sqlite
