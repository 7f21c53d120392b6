#include "store/endings.hpp"
#include "store/sqlite/workflows.hpp"

/// What a running job and the senders of signals write.

namespace jobkeel::sqlite {
namespace {

using detail::StepKind;
using detail::StepWrite;

std::vector<const StepWrite*> accept_steps(Connection& db, std::span<const StepWrite> writes,
                                           detail::Committed& committed) {
  const Given leases(writes,
                     [](Given::Row& row, const StepWrite& each) { row.set(each.job_id, each.lease); });
  Rows rows = db.query(
      "SELECT state IS 'running' AND lease = column2 FROM given(?) LEFT JOIN jobs ON id = column1", leases);
  std::vector<const StepWrite*> accepted;
  bool holds = false;
  for (std::size_t i = 0; rows.next(holds); ++i)
    holds ? accepted.push_back(&writes[i]) : committed.refused_steps.push_back(i);
  return accepted;
}

void insert_steps(Writing& writing, const std::vector<const StepWrite*>& writes) {
  writing.db.run(R"sql(
    INSERT INTO steps (job_id, name, position, kind, state, is_provisional, target, total, is_whole, started_at, due_at,
                       finished_at, error, value)
    SELECT column1, column2, column3, column4, column5, column6, column7, column8, column9, column10, column11,
           column12, column13, column14
    FROM given(?) WHERE NOT column15
    ON CONFLICT DO UPDATE
      SET value = excluded.value, state = excluded.state, finished_at = excluded.finished_at, is_whole = excluded.is_whole
      WHERE kind IN ('checkpoint', 'children')
  )sql",
                 Given(writes, [&](Given::Row& row, const StepWrite* write) {
                   const detail::StepRecord& step = write->step;
                   row.set(write->job_id, step.name, step.position, step.kind, step.state,
                           step.is_provisional, step.target, step.total, step.is_whole, writing.now,
                           write->delay ? writing.now + *write->delay : step.due_at,
                           detail::only_if(!detail::is_open(step.state), writing.now), step.error, step.value,
                           write->cancels);
                 }));
}

void add_children(Writing& writing, const StepWrite& write) {
  const std::vector<AddedJob> added = writing.add_children(write.jobs, write.job_id);
  writing.db.run(
      "INSERT INTO children (child_id, parent_id, step, item) SELECT column1, ?, ?, column2 FROM given(?)",
      write.job_id, write.step.name, Given(added, [&](Given::Row& row, const AddedJob& child) {
        row.set(child.id, write.items[static_cast<std::size_t>(&child - added.data())]);
      }));
}

void cancel_step(Writing& writing, const StepWrite& write) {
  writing.db.run(
      "UPDATE steps SET state = 'cancelled', finished_at = ? WHERE job_id = ? AND name = ? AND state = "
      "'waiting'",
      writing.now, write.job_id, write.step.name);
  abandon_children(writing, write.job_id, write.step.name);
}

void follow_step(Writing& writing, const StepWrite& write) {
  if (write.forgives)
    writing.db.run("UPDATE jobs SET forgiven = attempts - 1, crashes = 0 WHERE id = ?", write.job_id);
  if (write.cancels) {
    cancel_step(writing, write);
  } else if (write.step.kind == StepKind::children) {
    add_children(writing, write);
  } else if (write.step.kind == StepKind::undo) {
    writing.db.run(R"sql(
      UPDATE steps SET (priority, correlation_id, meta) =
        (SELECT coalesce(group_priority, priority), correlation_id, meta FROM jobs WHERE id = ?1)
      WHERE job_id = ?1 AND name = ?2
    )sql",
                   write.job_id, write.step.name);
  } else {
    writing.add(write.jobs);
  }
  if (detail::is_open(write.step.state)) writing.changed_steps.emplace(write.job_id, write.step.name);
}

detail::Signalled::Fate fate_of_signal(Writing& writing, JobId id, const std::string& name) {
  return writing.db.value<detail::Signalled::Fate>(R"sql(
    SELECT CASE
      WHEN NOT EXISTS (SELECT 1 FROM jobs WHERE id = ?1) THEN 'no_job'
      WHEN EXISTS (SELECT 1 FROM jobs WHERE id = ?1 AND finished_at IS NOT NULL) THEN 'finished'
      WHEN EXISTS (SELECT 1 FROM signals WHERE job_id = ?1 AND name = ?2) THEN 'repeated'
      WHEN (SELECT min(state = 'timed_out' OR (state = 'waiting' AND due_at <= ?3) IS TRUE)
            FROM steps WHERE job_id = ?1 AND kind = 'signal' AND target = ?2) THEN 'too_late'
      WHEN (SELECT count(*) FROM signals WHERE job_id = ?1) >= ?4 THEN 'too_many'
      ELSE 'delivered'
    END
  )sql",
                                                   id, name, writing.now, detail::max_steps);
}

}  // namespace

void store_steps(Writing& writing, std::span<const StepWrite> writes, detail::Committed& committed) {
  if (writes.empty()) return;
  writing.lock_out_format_1();
  writing.mark_ranges_running();
  const std::vector<const StepWrite*> accepted = accept_steps(writing.db, writes, committed);
  insert_steps(writing, accepted);
  for (const StepWrite* write : accepted) follow_step(writing, *write);
}

void suspend(Writing& writing, JobId id, std::span<const std::string> awaited) {
  writing.db.run(
      "UPDATE jobs SET forgiven = attempts, crashes = 0 WHERE id = ? AND (forgiven <> attempts OR crashes > "
      "0)",
      id);
  for (const std::string& step : awaited) {
    writing.db.run("INSERT OR IGNORE INTO waits VALUES (?, ?)", id, step);
    // It may have ended since the run looked.
    writing.changed_steps.emplace(id, step);
  }
}

detail::Signalled signal(Writing& writing, const detail::Signal& signal) {
  const JobId id =
      signal.id ? *signal.id : writing.holder_of_unique_key(*signal.worker, *signal.unique).value_or(0);
  const detail::Signalled result{fate_of_signal(writing, id, signal.name), id};
  if (result.fate != detail::Signalled::Fate::delivered) return result;

  writing.db.run("INSERT INTO signals VALUES (?, ?, ?)", id, signal.name, signal.payload);
  Rows waiting = writing.db.query(
      "SELECT name FROM steps WHERE job_id = ? AND kind = 'signal' AND target = ?", id, signal.name);
  for (std::string step; waiting.next(step);) writing.changed_steps.emplace(id, step);
  return result;
}

}  // namespace jobkeel::sqlite
