#include "store/sqlite/lanes.hpp"
#include "store/sqlite/statement_by_ids.hpp"
#include "store/sqlite/workflows.hpp"
#include "store/sqlite/writes.hpp"

namespace jobkeel::sqlite {
namespace {

/// Bounds one commit when very many jobs fall due together; the rest follow in the next.
constexpr int most_promoted = 10'000;

std::optional<TimePoint> next_due(Connection& db) {
  return db.value<std::optional<TimePoint>>(
      "SELECT min(run_at) FROM jobs INDEXED BY jobs_due WHERE state = 'scheduled'");
}

void promote_due(Writing& writing) {
  if (next_due(writing.db).value_or(TimePoint::max()) > writing.now) return;
  std::vector<JobId> ids;
  {
    Rows rows = writing.db.query(R"sql(
      SELECT id, worker, length(CAST(payload AS BLOB)) FROM jobs INDEXED BY jobs_due
      WHERE state = 'scheduled' AND run_at <= ? ORDER BY run_at LIMIT ?
    )sql",
                                 writing.now, most_promoted);
    JobId id = 0;
    std::string worker;
    for (std::size_t bytes = 0, size = 0; bytes < max_rewritten_bytes && rows.next(id, worker, size);
         bytes += size) {
      ids.push_back(id);
      writing.moved(id, worker, JobState::scheduled, JobState::ready);
    }
  }
  static const StatementByIds promotion("UPDATE jobs SET state = 'ready'");
  promotion.run(writing.db, std::move(ids));
}

/// Has the commit write a page, and changes nothing.
void touch(Connection& db) {
  db.run_script(("PRAGMA user_version = " + db.value<std::string>("PRAGMA user_version")).c_str());
}

detail::Orders read_orders(Connection& db) {
  detail::Orders orders;
  Rows cancelling = db.query("SELECT id, worker FROM jobs INDEXED BY jobs_cancelling WHERE cancelling");
  for (JobAttempt job; cancelling.next(job.job_id, job.worker);) orders.cancel.push_back(job);
  Rows paused = db.query("SELECT worker FROM workers WHERE paused");
  for (std::string worker; paused.next(worker);) orders.paused.push_back(worker);
  return orders;
}

}  // namespace

detail::Committed apply(Writing& writing, const detail::Batch& batch) {
  detail::Committed committed;
  store_logs(writing, batch.logs);
  store_steps(writing, batch.steps, committed);
  store_outcomes(writing, batch.outcomes, committed);
  committed.added = writing.add(batch.additions);
  cancel_expired(writing);
  promote_due(writing);
  if (next_workflow_work(writing.db, writing.now).value_or(TimePoint::max()) <= writing.now) {
    end_due_steps(writing);
    cancel_due_children(writing);
  }
  advance_workflows(writing);
  open_lanes(writing);
  const Expiries expiries = next_expiries(writing.db);
  for (detail::Claim wanted : batch.claims) {
    // More have expired than one commit cancels, and none of those may start.
    if (const auto expiry = expiries.find(wanted.worker);
        expiry != expiries.end() && expiry->second <= writing.now)
      wanted.limit = 0;
    if (!wanted.is_filled_by(committed.granted.emplace_back(claim(writing, wanted))))
      writing.woken.erase(wanted.worker);
  }
  committed.woken.assign(writing.woken.begin(), writing.woken.end());
  committed.next_due = next_due(writing.db);
  if (const auto due = next_workflow_work(writing.db, writing.now))
    committed.next_due = std::min(*due, committed.next_due.value_or(*due));
  for (const auto& [worker, due] : expiries)
    committed.next_due = std::min(due, committed.next_due.value_or(due));
  if (batch.read_orders || writing.has_told_job_to_stop) committed.orders = read_orders(writing.db);
  if (batch.probes) touch(writing.db);
  committed.is_writable = batch.probes || batch.has_writes() || committed.grants_jobs();
  return committed;
}

}  // namespace jobkeel::sqlite
