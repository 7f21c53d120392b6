#include "store/postgres/batch_statements.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "store/job_fields.hpp"
#include "store/postgres/new_jobs.hpp"
#include "store/postgres/rules.hpp"
#include "store/turns.hpp"

namespace jobkeel::postgres {
namespace {

using detail::Claim;
using detail::Lease;
using detail::only_if;
using detail::Outcome;

/// The successes that change nothing but their jobs' rows.
void bind_plain_successes(Statement& statement, const Caller& caller, std::span<const Outcome> outcomes) {
  const bool keeps = caller.rules->keep.of(JobState::succeeded) > Duration::zero();
  std::vector<int> places;
  for (int place = 0; const Outcome& each : outcomes) {
    // A parent must hear of its child's outcome, and any other end may have to be undone.
    if ((keeps ? detail::is_told_by_job(each) : each.kind == Outcome::Kind::succeeded) &&
        !each.lease.parent_id && !has_sequel(*caller.rules, each.lease.job.worker, JobState::succeeded)) {
      places.push_back(place);
    }
    ++place;
  }
  const auto array = [&](std::span<const int> wanted, auto part) {
    return Parameter::array(wanted, [&](int place) -> decltype(auto) {
      return std::invoke(part, outcomes[static_cast<std::size_t>(place)]);
    });
  };
  statement.bind("keeps", keeps);
  statement.bind("plain places", Parameter::array(places));
  statement.bind("plain addresses",
                 array(places, [](const Outcome& each) { return RowAddress{each.lease.row_hint}; }));
  statement.bind("plain ids", array(places, [](const Outcome& each) { return each.lease.job.job_id; }));
  statement.bind("plain leases", array(places, [](const Outcome& each) { return each.lease.number; }));
  const std::span<const int> kept = std::span(places).first(keeps ? places.size() : 0);
  statement.bind("plain starts", array(kept, &Outcome::started_at));
  statement.bind("plain ends", array(kept, &Outcome::finished_at));
  statement.bind("plain results", array(kept, &Outcome::result));
}

/// Each worker's last run, last error and last success.
template <class How>
void bind_last_runs(Statement& statement, std::span<const Outcome> outcomes, How how) {
  std::vector<const Outcome*> last;
  std::set<std::tuple<std::string_view, bool, bool>> seen;
  for (std::size_t i = outcomes.size(); i-- > 0;) {
    const Outcome& each = outcomes[i];
    if (how(each) &&
        seen.insert({each.lease.job.worker, each.error.has_value(), each.kind == Outcome::Kind::succeeded})
            .second)
      last.push_back(&each);
  }
  std::ranges::reverse(last);
  const auto column = columns_from(last);
  statement.bind_rows(
      "last_run",
      list_of(column("place", [&](const Outcome* each) { return static_cast<int>(each - outcomes.data()); }),
              column("job_id", [](const Outcome* each) { return each->lease.job.job_id; }),
              column("at", &Outcome::finished_at),
              column("worker", [](const Outcome* each) -> auto& { return each->lease.job.worker; }),
              column("how", [&](const Outcome* each) { return how(*each); }),
              column("error", &Outcome::error)));
}

template <class How>
void bind_runs(Statement& statement, const Caller& caller, std::span<const Outcome> outcomes, How how) {
  using detail::RunUsage;
  const auto column = columns_from(outcomes);
  const auto retry_in = [&](const Outcome& each) {
    return only_if(detail::state_after(each.kind) == JobState::scheduled, each.retry_at - caller.now);
  };
  statement.bind("addresses", Parameter::array(outcomes, [](const Outcome& each) {
                   return RowAddress{each.lease.row_hint};
                 }));
  statement.bind_rows(
      "run",
      list_of(column("id", [](const Outcome& each) { return each.lease.job.job_id; }),
              column("lease", [](const Outcome& each) { return each.lease.number; }),
              column("attempt", [](const Outcome& each) { return each.lease.job.attempt; }),
              column("crashes", [](const Outcome& each) { return each.lease.crashes; }),
              column("state", [](const Outcome& each) { return detail::state_after(each.kind); }),
              column("how", how), column("started_at", &Outcome::started_at),
              column("finished_at", &Outcome::finished_at), column("retry_in", retry_in),
              column("result", &Outcome::result), column("error", &Outcome::error),
              column("cpu_time",
                     [](const Outcome& each) { return each.usage.value_or(RunUsage()).cpu_microseconds; }),
              column("peak_memory",
                     [](const Outcome& each) { return each.usage.value_or(RunUsage()).peak_memory; })));
  statement.bind("run count", outcomes.size());
}

std::optional<Duration> step_of(const std::optional<detail::Rate>& rate) {
  return rate ? std::optional(rate->interval()) : std::nullopt;
}

int burst_of(const std::optional<detail::Rate>& rate) { return rate ? rate->burst : 0; }

/// As a list of `limit_state_v2`.
std::optional<std::string> limits_json(const Claim& claim) {
  if (claim.terms.limits.empty()) return std::nullopt;
  std::vector<std::string> items;
  items.reserve(claim.terms.limits.size());
  for (const detail::SharedLimit& limit : claim.terms.limits) {
    items.push_back(fmt::format(R"({{"name":{},"workers":{},"concurrency":{},"step":{},"burst":{}}})",
                                to_json(limit.name), to_json(limit.workers), to_json(limit.concurrency),
                                to_json(interval_text(step_of(limit.rate))), burst_of(limit.rate)));
  }
  return fmt::format("[{}]", fmt::join(items, ","));
}

}  // namespace

Statement end_runs(const Caller& caller, std::span<const Outcome> outcomes,
                   std::optional<std::int64_t> number) {
  static const std::string sql = with_new_jobs(R"sql(
    WITH plain AS MATERIALIZED (
           SELECT CASE WHEN ${plain places} = '{}' THEN '{}'
                       WHEN ${keeps} THEN keep_successes_v2(${claimant}, ${plain places}, ${plain addresses}, ${plain ids},
                                                            ${plain leases}, ${plain starts}, ${plain ends}, ${plain results})
                       ELSE drop_runs_v2(${claimant}, ${plain places}, ${plain addresses}, ${plain ids}, ${plain leases})
                  END AS places),
         ended AS MATERIALIZED (SELECT * FROM end_runs_v2(
           coalesce(${time}, now()), ${rules}::jsonb, ${claimant}, ${addresses},
           ARRAY(SELECT (ordinality - 1, id, lease, attempt, crashes, state::state, state IN (${final states}),
                         how, started_at, finished_at, retry_in, result, error, cpu_time, peak_memory)::outcome_v2
                 FROM ${run}
                 WHERE (SELECT cardinality(places) FROM plain) < ${run count}
                   AND ordinality - 1 NOT IN (SELECT unnest(places) FROM plain)),
           ${keep keys}, ${new jobs}, ${awaiting}, ${awaited})),
         latest AS (INSERT INTO last_runs (job_id, at, worker, outcome, error)
                    SELECT job_id, at, worker, how, error FROM ${last_run}
                    WHERE place NOT IN (SELECT unnest(refused) FROM ended)),
         noted AS (UPDATE receipts SET refused = ended.refused, cancelled = ended.cancelled FROM ended
                   WHERE writer = ${claimant} AND number = ${commit} AND ended.refused || ended.cancelled <> '{}')
    SELECT * FROM ended
  )sql");
  std::set<std::string_view> workers;
  std::vector<Addition> follow_ups;
  std::vector<int> awaiting;
  std::vector<std::string_view> awaited;
  for (int place = 0; const Outcome& outcome : outcomes) {
    awaiting.insert(awaiting.end(), outcome.awaited.size(), place);
    awaited.insert(awaited.end(), outcome.awaited.begin(), outcome.awaited.end());
    workers.insert(outcome.lease.job.worker);
    for (const NewJob& job : outcome.follow_ups) follow_ups.push_back({&job, place});
    ++place;
  }
  const auto how = [&](const Outcome& each) {
    return only_if(each.kind != Outcome::Kind::released,
                   number ? detail::in_history(each.kind) : RunOutcome::crashed);
  };

  Statement statement(sql);
  statement.bind("rules", rules_json(*caller.rules, &workers, outcomes));
  statement.bind("claimant", only_if(number.has_value(), caller.id));
  statement.bind("commit", number);
  statement.bind("awaiting", Parameter::array(awaiting));
  statement.bind("awaited", Parameter::array(awaited));
  bind_runs(statement, caller, outcomes, how);
  bind_plain_successes(statement, caller, outcomes);
  bind_last_runs(statement, outcomes, how);
  bind_new_jobs(statement, caller, follow_ups);
  return statement;
}

Statement store_steps(const Caller& caller, std::span<const detail::StepWrite> writes) {
  using detail::StepRecord;
  using detail::StepWrite;
  static const std::string sql = with_new_jobs(R"sql(
    SELECT store_steps_v2(
      coalesce(${time}, now()), $1,
      ARRAY(SELECT (ordinality - 1, job_id, lease, name, step_position, kind, state, is_provisional, target, total,
                    is_whole, coalesce(coalesce(${time}, now()) + delay, due_at), error, value, forgives,
                    cancels)::step_write_v2
            FROM ${written}),
      ${keep keys}, ${new jobs}, ${items})
  )sql");
  std::vector<Addition> additions;
  for (int place = 0; const StepWrite& write : writes) {
    for (std::size_t i = 0; i < write.jobs.size(); ++i) {
      additions.push_back(write.items.empty()
                              ? Addition{&write.jobs[i], place}
                              : Addition{&write.jobs[i], place, write.job_id, write.items[i]});
    }
    ++place;
  }
  const auto column = columns_from(writes);
  const auto of_step = [&](std::string_view name, auto member) {
    return column(name, [member](const StepWrite& each) -> auto& { return each.step.*member; });
  };
  Statement statement(sql, caller.id);
  statement.bind_rows(
      "written",
      list_of(column("job_id", &StepWrite::job_id), column("lease", &StepWrite::lease),
              of_step("name", &StepRecord::name), of_step("step_position", &StepRecord::position),
              of_step("kind", &StepRecord::kind), of_step("state", &StepRecord::state),
              of_step("is_provisional", &StepRecord::is_provisional), of_step("target", &StepRecord::target),
              of_step("total", &StepRecord::total), of_step("is_whole", &StepRecord::is_whole),
              of_step("due_at", &StepRecord::due_at), of_step("error", &StepRecord::error),
              of_step("value", &StepRecord::value), column("delay", &StepWrite::delay),
              column("forgives", &StepWrite::forgives), column("cancels", &StepWrite::cancels)));
  statement.bind("items", Parameter::array(additions, &Addition::item));
  bind_new_jobs(statement, caller, additions);
  return statement;
}

Statement steps_without_lease(const Caller& caller, std::span<const detail::StepWrite> writes) {
  return Statement(R"sql(
    SELECT ARRAY(SELECT place - 1 FROM unnest($2, $3) WITH ORDINALITY written (job_id, number, place)
                 WHERE (SELECT owner = $1 AND lease = number FROM jobs WHERE id = job_id) IS NOT TRUE)
  )sql",
                   caller.id, Parameter::array(writes, &detail::StepWrite::job_id),
                   Parameter::array(writes, &detail::StepWrite::lease));
}

Statement add_jobs(const Caller& caller, std::span<const NewJob> jobs) {
  static const std::string sql = with_new_jobs(R"sql(
    UPDATE receipts SET added = add_jobs_v2(coalesce(${time}, now()), ${keep keys}, ${new jobs})
    WHERE writer = $1 RETURNING added
  )sql");
  Statement statement(sql, caller.id);
  bind_new_jobs(statement, caller, jobs);
  return statement;
}

Statement claim_jobs(const Caller& caller, std::span<const Claim> claims, std::int64_t writer,
                     std::int64_t number) {
  Statement statement(R"sql(
    SELECT job.*
    FROM ${wanted},
         claim_v2(($2, $3, $4, $5, coalesce($1, now())), $1,
                  (worker, most, max_bytes, dies, takes_suspects, has_new_terms, jobs_in_a_turn, most_running, step,
                   burst, group_concurrency, group_step, group_burst, batch_size, batch_wait, limits)) job
  )sql",
                      caller.given_time, caller.id, writer, number, caller.node);
  const auto column = columns_from(claims);
  const auto per_group = [](const Claim& each) { return each.terms.per_group.value_or(detail::Limit()); };
  const auto of_batch = [&](std::string_view name, auto member) {
    return column(name, [member](const Claim& each) {
      return only_if(each.terms.batch.has_value(), each.terms.batch.value_or(detail::Batching()).*member);
    });
  };
  statement.bind_rows(
      "wanted",
      list_of(column("worker", &Claim::worker), column("most", &Claim::limit),
              column("max_bytes", &Claim::max_bytes),
              column("dies", [](const Claim& each) { return each.terms.dies_if_interrupted; }),
              column("takes_suspects", &Claim::takes_suspects),
              column("has_new_terms", &Claim::has_new_terms),
              column("jobs_in_a_turn", &Claim::jobs_in_a_turn),
              column("most_running", [](const Claim& each) { return each.terms.most_running; }),
              column("step", [](const Claim& each) { return step_of(each.terms.rate); }),
              column("burst", [](const Claim& each) { return burst_of(each.terms.rate); }),
              column("group_concurrency", [&](const Claim& each) { return per_group(each).concurrency; }),
              column("group_step", [&](const Claim& each) { return step_of(per_group(each).rate); }),
              column("group_burst", [&](const Claim& each) { return burst_of(per_group(each).rate); }),
              of_batch("batch_size", &detail::Batching::size),
              of_batch("batch_wait", &detail::Batching::wait), column("limits", limits_json)));
  return statement;
}

Statement claimed_by_last_commit(const Caller& caller, std::int64_t writer) {
  return Statement(detail::with_job_fields(R"sql(
    SELECT ${claimed job}, ctid FROM jobs
    WHERE worker = ANY (ARRAY(SELECT worker FROM counts WHERE state = 'running')) AND state = 'running' AND owner = $1
      AND started_at = (SELECT at FROM receipts WHERE writer = $2)
  )sql"),
                   caller.id, writer);
}

std::vector<detail::Granted> read_claimed(Result& rows, std::span<const Claim> claims) {
  std::map<std::string, detail::Granted> by_worker;
  for (detail::ClaimedJob job; detail::next_claimed(rows, job, job.lease.row_hint);) {
    std::vector<detail::ClaimedJob>& jobs = by_worker[job.lease.job.worker].jobs;
    jobs.push_back(std::exchange(job, {}));
  }
  std::vector<detail::Granted> granted;
  for (const Claim& claim : claims)
    detail::sort_into_turns(granted.emplace_back(std::exchange(by_worker[claim.worker], {})).jobs);
  return granted;
}

}  // namespace jobkeel::postgres
