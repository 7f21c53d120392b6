#include "store/postgres/committer.hpp"

#include "store/endings.hpp"
#include "store/postgres/batch_statements.hpp"
#include "store/postgres/logs.hpp"
#include "store/postgres/rules.hpp"

namespace jobkeel::postgres {
namespace {

std::vector<AddedJob> added_jobs(const std::vector<JobId>& signed_ids) {
  std::vector<AddedJob> added;
  added.reserve(signed_ids.size());
  for (const JobId id : signed_ids) added.push_back({std::abs(id), id > 0});
  return added;
}

/// As add_jobs_v2 raises it.
constexpr std::string_view key_in_use = "JK001";

detail::KeyInUse key_named_in(const std::string& detail) {
  const auto worker_and_key = from_json<std::vector<std::string>>(detail);
  return {worker_and_key.at(0), worker_and_key.at(1)};
}

bool adds_unique_jobs(const detail::Batch& batch, const detail::StoreRules& rules) {
  const auto has_unique = [](const std::vector<NewJob>& jobs) {
    return std::ranges::any_of(jobs,
                               [](const NewJob& job) { return job.options.unique || job.options.debounce; });
  };
  const auto has_unique_follower = [&](const detail::Outcome& outcome) {
    return std::ranges::any_of(
        rules.followers_of(outcome.lease.job.worker, detail::state_after(outcome.kind)),
        [&](const std::string& follower) {
          const auto options = rules.options.find(follower);
          return options != rules.options.end() && options->second.merges_jobs();
        });
  };
  return has_unique(batch.additions) ||
         std::ranges::any_of(batch.steps, has_unique, &detail::StepWrite::jobs) ||
         std::ranges::any_of(batch.outcomes, has_unique, &detail::Outcome::follow_ups) ||
         (!rules.options.empty() && std::ranges::any_of(batch.outcomes, has_unique_follower));
}

bool uses_limits(const detail::Claim& claim) { return claim.has_new_terms || !claim.terms.limits.empty(); }

/// What a commit reads once its work is done.
Statement closing(const Caller& caller) {
  return Statement(R"sql(
    SELECT coalesce($1, clock_timestamp()), current_setting('jobkeel.woken')::text[], array_agg(key),
           array_agg(timestamptz 'epoch' + (value::numeric * 1000000)::bigint * interval '1 us')
    FROM jsonb_each(current_setting('jobkeel.ask_again')::jsonb)
  )sql",
                   caller.given_time);
}

void read_closing(Result& row, const Caller& caller, const detail::Batch& batch,
                  detail::Committed& committed) {
  TimePoint its_now;
  std::vector<std::string> askers;
  std::vector<TimePoint> times;
  row.next(its_now, committed.woken, askers, times);
  committed.next_due = caller.on_own_clock(committed.next_due, its_now);

  for (std::size_t i = 0; i < batch.claims.size(); ++i) {
    const detail::Claim& claim = batch.claims[i];
    detail::Granted& granted = committed.granted[i];
    if (claim.is_filled_by(granted)) continue;
    std::erase(committed.woken, claim.worker);
    if (const auto asker = std::ranges::find(askers, claim.worker); asker != askers.end())
      granted.ask_again =
          caller.on_own_clock(times[static_cast<std::size_t>(asker - askers.begin())], its_now);
  }
}

Statement orders_of(const Caller& caller) {
  return Statement(R"sql(
    SELECT coalesce(array_agg(id), '{}'), coalesce(array_agg(worker), '{}'), ARRAY(SELECT worker FROM workers WHERE paused)
    FROM jobs WHERE cancelling AND owner = $1
  )sql",
                   caller.id);
}

detail::Orders read_orders(Result& row) {
  detail::Orders orders;
  std::vector<JobId> ids;
  std::vector<std::string> workers;
  row.next(ids, workers, orders.paused);
  for (std::size_t i = 0; i < ids.size(); ++i) orders.cancel.push_back({ids[i], workers[i]});
  return orders;
}

}  // namespace

detail::Committed Committer::commit(const Caller& caller, const detail::Batch& batch,
                                    std::optional<std::uint64_t> term, const Receipts& expected) {
  try {
    std::optional<detail::Committed> committed = in_doubt_ ? settle(caller, batch, expected) : std::nullopt;
    in_doubt_ = false;
    if (!committed) {
      term_ = term.value_or(term_);
      committed = apply(caller, batch, term.has_value(), expected);
    }
    committed->term = term_;
    committed->is_writable = term.has_value();
    return std::move(*committed);
  } catch (const NoAnswer& error) {
    in_doubt_ = true;
    throw detail::CommitInDoubt(error.what());
  } catch (const detail::StoreError& error) {
    if (in_doubt_) throw detail::CommitInDoubt(error.what());
    if (const auto* refusal = dynamic_cast<const Refusal*>(&error);
        refusal != nullptr && refusal->code() == key_in_use)
      throw key_named_in(refusal->detail());
    throw;
  }
}

detail::Committed Committer::apply(const Caller& caller, const detail::Batch& batch, bool may_claim,
                                   const Receipts& expected) {
  const std::int64_t writer = session_.writer();
  const bool leaves_receipt = batch.has_writes() || std::ranges::any_of(expected, [&](const auto& receipt) {
                                return receipt && receipt->writer != writer;
                              });
  const bool claims = may_claim && !batch.claims.empty();
  Statements statements;
  statements.emplace_back("SELECT open_commit_v2($1, $2, $3)", writer, ++number_, leaves_receipt);
  // Two nodes that each finish a job whose unique key the other adds would deadlock.
  if (adds_unique_jobs(batch, *caller.rules))
    statements.emplace_back("SELECT pg_advisory_xact_lock(lock_of_v2('unique keys'))");
  const std::ptrdiff_t opening = std::ssize(statements);
  if (!batch.steps.empty()) statements.push_back(store_steps(caller, batch.steps));
  if (!batch.outcomes.empty()) statements.push_back(end_runs(caller, batch.outcomes, number_));
  if (!batch.additions.empty()) statements.push_back(add_jobs(caller, batch.additions));
  if (std::exchange(rules_, caller.rules) != caller.rules) rules_json_ = rules_json(*rules_);
  statements.emplace_back("SELECT advance_v2(coalesce($1, now()), $2)", caller.given_time, rules_json_);
  // One lock for all limits, because two nodes would take several in different orders.
  const bool locks_limits = claims && std::ranges::any_of(batch.claims, uses_limits);
  if (locks_limits) statements.emplace_back("SELECT pg_advisory_xact_lock(lock_of_v2('limits'))");
  if (claims) statements.push_back(claim_jobs(caller, batch.claims, writer, number_));
  if (batch.read_orders) statements.push_back(orders_of(caller));
  statements.push_back(closing(caller));
  store_logs(statements, batch.logs);

  std::vector<Result> results = write(caller, expected, std::move(statements));
  auto result = results.begin() + opening;
  detail::Committed committed;
  if (!batch.steps.empty()) result++->next(committed.refused_steps);
  if (!batch.outcomes.empty()) result++->next(committed.refused, committed.cancelled);
  if (!batch.additions.empty()) committed.added = added_jobs(result++->value<std::vector<JobId>>());
  result++->next(committed.next_due);
  if (locks_limits) ++result;
  committed.granted =
      claims ? read_claimed(*result++, batch.claims) : std::vector<detail::Granted>(batch.claims.size());
  for (detail::Granted& granted : committed.granted) note_shallow_payloads(granted.jobs, *caller.rules);
  if (batch.read_orders) committed.orders = read_orders(*result++);
  read_closing(*result, caller, batch, committed);
  if (leaves_receipt || committed.grants_jobs()) last_receipt_ = {writer, number_};
  return committed;
}

std::optional<detail::Committed> Committer::settle(const Caller& caller, const detail::Batch& batch,
                                                   const Receipts& expected) {
  const std::int64_t writer = session_.writer();
  std::vector<Result> results = write(
      caller, expected,
      list_of(Statement("SELECT refused, cancelled, added FROM settle_commit_v2($1, $2)", writer, number_),
              claimed_by_last_commit(caller, writer), orders_of(caller),
              steps_without_lease(caller, batch.steps)));

  last_receipt_ = {writer, number_};

  detail::Committed committed{.next_due = batch.now};
  std::vector<JobId> added;
  if (!results[0].next(committed.refused, committed.cancelled, added)) return std::nullopt;
  committed.added = added_jobs(added);
  committed.granted = read_claimed(results[1], batch.claims);
  committed.orders = read_orders(results[2]);
  results[3].next(committed.refused_steps);
  committed.woken = caller.rules->workers;
  return committed;
}

std::vector<Result> Committer::write(const Caller& caller, const Receipts& expected, Statements statements) {
  std::ptrdiff_t checks = 0;
  for (const std::optional<Receipt>& receipt : expected) {
    if (!receipt) continue;
    statements.emplace(statements.begin() + checks++, "SELECT has_gone_back_v2($1, $2, $3)", caller.id,
                       receipt->writer, receipt->number);
  }
  std::vector<Result> results = session_.write(std::move(statements), Plans::kept);
  if (std::any_of(results.begin(), results.begin() + checks,
                  [](Result& check) { return check.value<bool>(); }))
    on_gone_back_();
  results.erase(results.begin(), results.begin() + checks);
  return results;
}

}  // namespace jobkeel::postgres
