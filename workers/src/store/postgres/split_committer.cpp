#include "store/postgres/split_committer.hpp"

#include <future>

#include "store/endings.hpp"
#include "store/postgres/rules.hpp"

namespace jobkeel::postgres {
namespace {

/// In each half. With fewer, a second transaction costs more than it saves.
constexpr std::size_t min_jobs_to_split = 64;

constexpr Duration rest_after_failed_claims = std::chrono::minutes(1);

bool can_split(const detail::Batch& batch, const detail::StoreRules& rules) {
  const auto may_ready_a_job = [&](const detail::Outcome& outcome) {
    const JobState state = detail::state_after(outcome.kind);
    return state == JobState::ready || outcome.lease.key || !outcome.follow_ups.empty() ||
           has_sequel(rules, outcome.lease.job.worker, state);
  };
  const auto counts_running = [](const detail::Claim& claim) {
    return claim.terms.counts_running() || claim.has_new_terms;
  };
  std::size_t wanted = 0;
  for (const detail::Claim& claim : batch.claims) wanted += claim.limit;
  return std::min(wanted, batch.outcomes.size()) >= min_jobs_to_split && batch.additions.empty() &&
         batch.steps.empty() && std::ranges::none_of(batch.outcomes, may_ready_a_job) &&
         std::ranges::none_of(batch.claims, counts_running);
}

detail::Committed joined(detail::Committed writes, detail::Committed claims, const detail::Batch& batch) {
  writes.granted = std::move(claims.granted);
  writes.term = claims.term;
  writes.is_writable = true;
  if (claims.next_due)
    writes.next_due = std::min(*claims.next_due, writes.next_due.value_or(TimePoint::max()));
  writes.woken.insert(writes.woken.end(), claims.woken.begin(), claims.woken.end());
  // A claim that came back short has not seen the jobs that fell due in the other half.
  for (const detail::Claim& claim : batch.claims) writes.woken.push_back(claim.worker);
  return writes;
}

}  // namespace

detail::Committed SplitCommitter::commit(const Caller& caller, const detail::Batch& batch,
                                         std::optional<std::uint64_t> term) {
  const std::lock_guard lock(mutex_);
  if (!halves_ && term && !writes_.is_in_doubt() && caller.began >= next_split_ &&
      can_split(batch, *caller.rules))
    halves_.emplace();
  if (halves_) return commit_halves(caller, batch, term);

  detail::Committed committed = commit_writes(caller, batch, term);
  unvouched_.reset();
  return committed;
}

detail::Committed SplitCommitter::commit_writes(const Caller& caller, const detail::Batch& batch,
                                                std::optional<std::uint64_t> term) {
  return writes_.commit(caller, batch, term, {writes_.last_receipt(), unvouched_});
}

detail::Committed SplitCommitter::commit_claims(const Caller& caller, const detail::Batch& batch,
                                                std::optional<std::uint64_t> term) {
  try {
    return claims_.commit(caller, {.now = batch.now, .claims = batch.claims}, term, {unvouched_});
  } catch (const detail::CommitInDoubt&) {
    throw;
  } catch (const std::exception&) {
    // The next commit claims again, and reports the error if the fault is not this connection's own.
    next_split_ = std::chrono::steady_clock::now() + rest_after_failed_claims;
    return {.granted = std::vector<detail::Granted>(batch.claims.size()), .term = term.value_or(0)};
  }
}

detail::Committed SplitCommitter::commit_halves(const Caller& caller, const detail::Batch& batch,
                                                std::optional<std::uint64_t> term) {
  Halves& halves = *halves_;
  // If no thread can be had, the claims are made in `get`.
  std::future<void> claiming = std::async(std::launch::async | std::launch::deferred, [&] {
    if (!halves.claims) halves.claims = commit_claims(caller, batch, term);
  });
  try {
    if (!halves.writes) halves.writes = commit_writes(caller, batch, std::nullopt);
  } catch (const std::exception& error) {
    claiming.get();
    if (halves.claims->grants_jobs() || writes_.is_in_doubt()) throw detail::CommitInDoubt(error.what());
    halves_.reset();
    throw;
  }
  claiming.get();

  unvouched_ = halves.claims->grants_jobs() ? claims_.last_receipt() : std::nullopt;
  detail::Committed committed = joined(std::move(*halves.writes), std::move(*halves.claims), batch);
  halves_.reset();
  return committed;
}

}  // namespace jobkeel::postgres
