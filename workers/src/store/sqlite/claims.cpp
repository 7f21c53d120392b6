#include <algorithm>

#include "store/job_fields.hpp"
#include "store/sqlite/lanes.hpp"
#include "store/sqlite/limits.hpp"
#include "store/sqlite/writes.hpp"
#include "store/turns.hpp"

namespace jobkeel::sqlite {
namespace {

using detail::Claim;

void take_isolated(Connection& db, const Claim& claim, GroupLimits& groups, Grant& grant) {
  JobId id = 0;
  std::string group;
  const bool exists = db.query(R"sql(
    WITH running AS NOT MATERIALIZED (
      SELECT worker, crashes FROM jobs INDEXED BY jobs_suspect WHERE crashes >= 2 AND state = 'running')
    SELECT id, group_key FROM jobs INDEXED BY jobs_suspect
    WHERE crashes >= 2 AND state = 'ready' AND worker = ?1
      AND crashes >= 3 AND NOT EXISTS (SELECT 1 FROM running WHERE crashes >= 3 AND worker = ?1)
      AND (crashes < 4 OR NOT EXISTS (SELECT 1 FROM running WHERE crashes >= 4))
    ORDER BY id LIMIT 1
  )sql",
                               claim.worker)
                          .next(id, group);
  if (!exists) return;
  if (groups.room(group) == 0) return grant.ask_again_by(groups.held_until(group));
  static const std::string sql = detail::with_job_fields("SELECT ${claimed job} FROM jobs WHERE id = ?");
  groups.charge(group, grant.take(db.query(sql.c_str(), id)));
}

/// Whether no rule of the claim needs to find the worker's running jobs by their rows.
bool may_claim_range(Connection& db, const Claim& claim) {
  const detail::ClaimTerms& terms = claim.terms;
  return !terms.counts_running() && !terms.batch && !terms.dies_if_interrupted &&
         !has_lanes(db, claim.worker);
}

/// Of the claim's worker, or of one that shares a limit with it.
bool has_ranges(const RangeClaims& ranges, const Claim& claim) {
  const auto has_range = [&](const std::string& worker) { return ranges.last_id(worker) > 0; };
  return has_range(claim.worker) ||
         std::ranges::any_of(claim.terms.limits, [&](const detail::SharedLimit& limit) {
           return std::ranges::any_of(limit.workers, has_range);
         });
}

void take_jobs(Writing& writing, const Claim& claim, bool is_plain, Grant& grant) {
  GroupLimits groups(writing, claim);
  if (claim.takes_suspects) take_isolated(writing.db, claim, groups, grant);
  grant.mark_running();
  // An isolated job has no companions.
  if (claim.terms.batch && !grant.granted.jobs.empty()) return;

  if (!is_plain && (claim.terms.per_group || has_lanes(writing.db, claim.worker))) {
    take_turns(writing, claim, groups, grant);
    detail::sort_into_turns(grant.granted.jobs);
  } else {
    grant.take_in_order(is_plain);
  }
}

/// Nothing if no job is ready.
std::optional<TimePoint> start_of_batch(Connection& db, const Claim& claim) {
  std::size_t ready = 0;
  TimePoint oldest;
  db.query(R"sql(
      SELECT count(*), min(run_at)
      FROM (SELECT run_at FROM jobs INDEXED BY jobs_queue WHERE worker = ? AND state = 'ready' LIMIT ?)
    )sql",
           claim.worker, claim.terms.batch->size)
      .next(ready, oldest);
  return ready > 0 ? std::optional(claim.terms.batch->starts_at(ready, oldest)) : std::nullopt;
}

bool has_ready_job(Connection& db, const std::string& worker) {
  return db.value<bool>("SELECT 1 FROM jobs INDEXED BY jobs_queue WHERE worker = ? AND state = 'ready'",
                        worker);
}

}  // namespace

detail::Granted claim(Writing& writing, const Claim& claim) {
  Connection& db = writing.db;
  const detail::ClaimTerms& terms = claim.terms;
  bool paused = false;
  TimePoint stored;
  db.query("SELECT paused, rate_paid_until FROM workers WHERE worker = ?", claim.worker).next(paused, stored);
  const bool is_plain = may_claim_range(db, claim);
  if (!is_plain && has_ranges(writing.ranges(), claim)) writing.mark_ranges_running();
  if (claim.has_new_terms) leave_limit_queues(writing, claim.worker);

  TimePoint paid_until = terms.rate ? terms.rate->settle(stored, writing.now) : stored;
  const detail::Limit own{terms.most_running, terms.rate};
  const std::size_t running = terms.most_running ? slots_in_use(db, claim.worker) : 0;
  std::size_t wanted =
      paused ? 0 : std::min(claim.slots_for(claim.limit), own.room(running, paid_until, writing.now));
  const auto gathers_until = terms.batch && wanted > 0 ? start_of_batch(db, claim) : std::nullopt;
  if (gathers_until > writing.now) wanted = 0;

  SharedLimits shared(writing, claim);
  const std::size_t slots = std::min(wanted, shared.allowed());
  Grant grant(writing, claim, terms.batch ? slots * claim.limit : slots);
  if (slots > 0) take_jobs(writing, claim, is_plain, grant);
  const std::vector<detail::ClaimedJob>& jobs = grant.granted.jobs;
  const std::size_t started = claim.slots_for(jobs.size());
  if (started < jobs.size() && terms.counts_running()) note_companions(db, jobs);

  grant.ask_again_by(
      shared.settle(started, slots < wanted && started == slots && has_ready_job(db, claim.worker)));
  if (gathers_until > writing.now) grant.ask_again_by(gathers_until);
  if (!terms.rate || paused) return std::move(grant.granted);

  paid_until += static_cast<std::int64_t>(started) * terms.rate->interval();
  if (!claim.is_filled_by(grant.granted)) grant.ask_again_by(terms.rate->held_until(paid_until, writing.now));
  if (started > 0 || paid_until < stored) {
    db.run(R"sql(
      INSERT INTO workers (worker, rate_paid_until) VALUES (?1, ?2) ON CONFLICT DO UPDATE SET rate_paid_until = ?2
    )sql",
           claim.worker, paid_until);
  }
  return std::move(grant.granted);
}

}  // namespace jobkeel::sqlite
