#include "jobkeel/services/detail/machine_name.hpp"
#include "store/endings.hpp"
#include "store/job_fields.hpp"
#include "store/sqlite/workflows.hpp"
#include "store/sqlite/writes.hpp"

namespace jobkeel::sqlite {
namespace {

using detail::only_if;
using detail::Outcome;
using Kind = Outcome::Kind;

/// An outcome whose lease holds, and what becomes of its job.
struct Ending {
  bool ran() const { return outcome->kind != Kind::released; }
  const JobAttempt& job() const { return outcome->lease.job; }
  bool needs_row() const { return is_kept || is_followed; }
  bool is_success_in_range() const { return was_in_range && state == JobState::succeeded; }

  const Outcome* outcome;
  RunOutcome how;
  JobState state;
  bool was_in_range;  ///< So its row has yet to count the claim.
  bool is_kept;
  bool is_followed;  ///< By jobs whose payloads are made from its row.
};

std::vector<Ending> accept_outcomes(Writing& writing, std::span<const Outcome> outcomes,
                                    std::optional<RunOutcome> how, detail::Committed& committed) {
  static const std::string sql = RangeClaims::in_sql(R"sql(
    SELECT state IS 'running' AND lease = column2, id <= column3 AND ${fits a range}, cancelling, awaited
    FROM given(?) LEFT JOIN jobs ON id = column1
  )sql");
  const Given leases(outcomes, [&](Given::Row& row, const Outcome& each) {
    const detail::Lease& lease = each.lease;
    row.set(lease.job.job_id, lease.number,
            lease.number == 1 ? writing.ranges().last_id(lease.job.worker) : 0);
  });
  Rows rows = writing.db.query(sql.c_str(), leases);

  std::vector<Ending> endings;
  endings.reserve(outcomes.size());
  bool is_marked = false;
  bool is_in_range = false;
  bool cancelling = false;
  bool awaited = false;
  for (std::size_t i = 0; rows.next(is_marked, is_in_range, cancelling, awaited); ++i) {
    if (!is_marked && !is_in_range) {
      committed.refused.push_back(i);
      continue;
    }
    const Outcome& outcome = outcomes[i];
    JobState state = detail::state_after(outcome.kind);
    if (cancelling && !detail::is_final(state)) {
      state = JobState::cancelled;
      committed.cancelled.push_back(i);
    }
    endings.push_back({&outcome, how.value_or(detail::in_history(outcome.kind)), state, is_in_range,
                       !detail::is_final(state) || awaited || writing.rules.keep.of(state) > Duration::zero(),
                       !writing.rules.followers_of(outcome.lease.job.worker, state).empty()});
  }
  return endings;
}

template <class Predicate>
std::vector<Ending> those(const std::vector<Ending>& endings, Predicate is_wanted) {
  std::vector<Ending> wanted;
  std::ranges::copy_if(endings, std::back_inserter(wanted), is_wanted);
  return wanted;
}

/// Their rows are still as they were added, so fewer columns and indexes change than in `update_jobs`.
void update_successes_in_range(Connection& db, const std::vector<Ending>& endings) {
  if (endings.empty()) return;
  db.run(R"sql(
    UPDATE OR FAIL jobs
    SET state = 'succeeded', lease = 1, attempts = attempts + 1, started_at = column2, finished_at = column3,
        result = column4, error = NULL
    FROM given(?) WHERE id = column1
  )sql",
         Given(endings, [](Given::Row& row, const Ending& each) {
           const Outcome& outcome = *each.outcome;
           row.set(each.job().job_id, outcome.started_at, outcome.finished_at, outcome.result.text);
         }));
}

void update_jobs(Writing& writing, const std::vector<Ending>& endings) {
  if (endings.empty()) return;
  writing.db.run(R"sql(
    WITH run (job_id, lease, state, more_attempts, retry_at, started_at, finished_at, result, error) AS (
      SELECT column1, column2, column3, column4, column5, column6, column7, column8, column9 FROM given(?))
    UPDATE OR FAIL jobs
    SET state = run.state, lease = run.lease, cancelling = 0, attempts = attempts + more_attempts,
        run_at = coalesce(retry_at, run_at),
        started_at = coalesce(run.started_at, (SELECT max(started_at) FROM runs WHERE job_id = id)),
        finished_at = run.finished_at, result = run.result,
        error = iif(run.state = 'succeeded', NULL, coalesce(run.error, jobs.error))
    FROM run WHERE id = job_id
  )sql",
                 Given(endings, [&](Given::Row& row, const Ending& each) {
                   const Outcome& outcome = *each.outcome;
                   const bool is_final = detail::is_final(each.state);
                   const bool is_uncounted = is_final ? !each.ran() : outcome.kind != Kind::failed;
                   row.set(each.job().job_id, outcome.lease.number, each.state,
                           int{each.was_in_range} - int{is_uncounted},
                           only_if(each.state == JobState::scheduled, outcome.retry_at),
                           only_if(each.ran(), outcome.started_at),
                           only_if(is_final, each.ran() ? outcome.finished_at : writing.now),
                           outcome.result.text, outcome.error);
                 }));
}

void erase_jobs(Writing& writing, const std::vector<Ending>& endings) {
  std::vector<JobId> ids(endings.size());
  std::ranges::transform(endings, ids.begin(), [](const Ending& each) { return each.job().job_id; });
  writing.erase(ids);
}

void add_history(Connection& db, const std::vector<Ending>& endings) {
  if (endings.empty()) return;
  db.run(R"sql(
    INSERT OR REPLACE INTO runs (job_id, lease, attempt, outcome, started_at, finished_at, error)
    SELECT column1, column2, column3, column4, column5, column6, column7 FROM given(?)
  )sql",
         Given(endings, [](Given::Row& row, const Ending& each) {
           const Outcome& outcome = *each.outcome;
           row.set(each.job().job_id, outcome.lease.number, each.job().attempt, each.how, outcome.started_at,
                   outcome.finished_at, outcome.error);
         }));

  // Apart, so that a run with no program pays nothing for these columns.
  const std::vector<Ending> programs =
      those(endings, [](const Ending& each) { return each.outcome->usage.has_value(); });
  if (programs.empty()) return;
  db.run(R"sql(
    UPDATE runs SET node = ?, cpu_time = column3, peak_memory = column4
    FROM given(?) WHERE job_id = column1 AND lease = column2
  )sql",
         detail::machine_name(), Given(programs, [](Given::Row& row, const Ending& each) {
           const detail::RunUsage& usage = *each.outcome->usage;
           row.set(each.job().job_id, each.outcome->lease.number, usage.cpu_microseconds, usage.peak_memory);
         }));
}

void note_last_runs(Connection& db, const std::vector<Ending>& endings) {
  struct Latest {
    const Ending* run = nullptr;
    std::optional<TimePoint> success_at;
  };
  std::map<std::string_view, Latest> last_runs;
  std::map<std::string_view, const Outcome*> last_errors;
  for (const Ending& each : endings) {
    if (!each.ran()) continue;
    Latest& latest = last_runs[each.job().worker];
    latest.run = &each;
    if (each.state == JobState::succeeded) latest.success_at = each.outcome->finished_at;
    if (each.outcome->error) last_errors[each.job().worker] = each.outcome;
  }
  for (const auto& [worker, last] : last_runs) {
    db.run(R"sql(
      INSERT INTO workers (worker, last_run_job, last_run_at, last_outcome, last_success_at) VALUES (?1, ?2, ?3, ?4, ?5)
      ON CONFLICT DO UPDATE SET last_run_job = ?2, last_run_at = ?3, last_outcome = ?4,
                                last_success_at = coalesce(?5, last_success_at)
    )sql",
           worker, last.run->job().job_id, last.run->outcome->finished_at, last.run->how, last.success_at);
  }
  for (const auto& [worker, last] : last_errors) {
    db.run("UPDATE workers SET last_error_job = ?, last_error_at = ?, last_error = ? WHERE worker = ?",
           last->lease.job.job_id, last->finished_at, last->error, worker);
  }
}

void tell_workflows(Writing& writing, const std::vector<Ending>& endings) {
  if (endings.empty()) return;
  const auto [first, last] =
      std::ranges::minmax_element(endings, {}, [](const Ending& each) { return each.job().job_id; });
  if (!has_workflows_between(writing.db, first->job().job_id, last->job().job_id)) return;
  std::vector<EndedJob> ended;
  for (const Ending& each : endings) {
    if (detail::is_final(each.state))
      ended.push_back({each.job().job_id, each.state, each.outcome->result.text, each.outcome->error});
  }
  note_ended(writing, ended);
}

/// Every job has let go of its keys before the first that follows from any of them is added.
void store_endings(Writing& writing, const std::vector<Ending>& endings) {
  tell_workflows(writing, endings);
  erase_jobs(writing, those(endings, [](const Ending& each) { return !each.needs_row(); }));
  update_successes_in_range(writing.db, those(endings, [](const Ending& each) {
                              return each.needs_row() && each.is_success_in_range();
                            }));
  update_jobs(writing, those(endings, [](const Ending& each) {
                return each.needs_row() && !each.is_success_in_range();
              }));
  add_history(writing.db, those(endings, [](const Ending& each) {
                return each.is_kept && each.ran() && !detail::is_told_by_job(*each.outcome);
              }));
  note_last_runs(writing.db, endings);
  for (const Ending& each : endings) {
    writing.count(each.job().worker, each.was_in_range ? JobState::ready : JobState::running, -1);
    if (each.is_kept) writing.count(each.job().worker, each.state, +1);
    if (each.state == JobState::ready) writing.newly_ready.push_back(each.job().job_id);
    if (each.state == JobState::waiting) suspend(writing, each.job().job_id, each.outcome->awaited);
    if (!detail::is_final(each.state)) continue;
    writing.add(each.outcome->follow_ups);
    writing.follow_finish(each.job().job_id, each.job().worker, each.state, each.outcome->lease.key);
  }
  erase_jobs(writing, those(endings, [](const Ending& each) { return !each.is_kept && each.is_followed; }));
}

std::vector<Outcome> count_crashes(Writing& writing, const detail::CrashReport& report) {
  static const std::string sql = detail::with_job_fields(R"sql(
    SELECT ${orphan} FROM jobs INDEXED BY jobs_queue
    WHERE worker IN (SELECT worker FROM counts) AND state = 'running' ORDER BY id
  )sql");
  std::vector<Outcome> outcomes;
  Rows rows = writing.db.query(sql.c_str());
  for (detail::Orphan orphan; detail::next_leased(rows, orphan);)
    outcomes.push_back(detail::outcome_of(orphan, report, writing.now));
  writing.db.run("UPDATE jobs SET crashes = column2 FROM given(?) WHERE id = column1",
                 Given(outcomes, [](Given::Row& row, const Outcome& each) {
                   row.set(each.lease.job.job_id, each.lease.crashes);
                 }));
  return outcomes;
}

}  // namespace

void store_outcomes(Writing& writing, std::span<const Outcome> outcomes, detail::Committed& committed) {
  if (!outcomes.empty()) store_endings(writing, accept_outcomes(writing, outcomes, std::nullopt, committed));
}

std::vector<Outcome> recover(Writing& writing, const detail::CrashReport& report) {
  std::vector<Outcome> outcomes = count_crashes(writing, report);
  detail::Committed unread;
  store_endings(writing, accept_outcomes(writing, outcomes, RunOutcome::crashed, unread));
  return outcomes;
}

}  // namespace jobkeel::sqlite
