#include "store/sqlite/writing.hpp"

#include "jobkeel/services/detail/random_id.hpp"
#include "store/job_fields.hpp"
#include "store/sqlite/lanes.hpp"
#include "store/sqlite/statement_by_ids.hpp"
#include "store/sqlite/workflows.hpp"
#include "store/turns.hpp"

namespace jobkeel::sqlite {
namespace {

std::string insertion_into_jobs(const std::string& columns) {
  const auto count = static_cast<std::size_t>(std::ranges::count(columns, ',')) + 1;
  return "INSERT OR FAIL INTO jobs (" + columns + ") SELECT " + Given::first_columns(count) +
         " FROM given(?)";
}

bool needs_more_columns(const JobOptions& options) {
  const auto is_any_set = [](const auto&... option) { return (static_cast<bool>(option) || ...); };
  return options.priority != 0 || options.expires || std::apply(is_any_set, detail::values_in(options));
}

}  // namespace

AddedJob Writing::add(const NewJob& job, std::optional<TimePoint> slot) {
  const std::optional<std::string>& key = job.options.idempotency_key;
  if (!key) return add_unless_held(job, slot);

  if (const auto earlier = db.value<std::optional<JobId>>(
          "SELECT job_id FROM idempotency_keys WHERE worker = ? AND key = ? AND created_at > ?", job.worker,
          *key, now - rules.keep.idempotency_keys)) {
    return {.id = *earlier, .is_new = false};
  }
  const AddedJob added = add_unless_held(job, slot);
  db.run("INSERT OR REPLACE INTO idempotency_keys (worker, key, job_id, created_at) VALUES (?, ?, ?, ?)",
         job.worker, *key, added.id, now);
  return added;
}

std::vector<AddedJob> Writing::add(std::span<const NewJob> jobs) {
  const auto depends_on_others = [](const NewJob& job) {
    return job.options.key || job.options.unique || job.options.debounce || job.options.idempotency_key;
  };
  std::vector<AddedJob> added;
  added.reserve(jobs.size());
  while (added.size() < jobs.size()) {
    const std::span rest = jobs.subspan(added.size());
    const std::span independent(rest.begin(), std::ranges::find_if(rest, depends_on_others));
    if (independent.empty()) {
      added.push_back(add(rest.front()));
    } else {
      const JobId first = insert(independent, false, {});
      for (JobId id = first; id < first + std::ssize(independent); ++id) added.push_back({id});
    }
  }
  return added;
}

std::vector<AddedJob> Writing::add_children(std::span<const NewJob> jobs, JobId parent) {
  parent_ = parent;
  std::vector<AddedJob> added = add(jobs);
  parent_.reset();
  return added;
}

AddedJob Writing::add_unless_held(const NewJob& job, std::optional<TimePoint> slot) {
  const JobOptions& options = job.options;
  if (const auto holder = options.unique ? holder_of_unique_key(job.worker, *options.unique) : std::nullopt) {
    if (options.awaited) db.run("UPDATE jobs SET awaited = 1 WHERE id = ?", *holder);
    return {.id = *holder, .is_new = false};
  }
  if (const auto unstarted = options.debounce ? debounce(job) : std::nullopt)
    return {.id = *unstarted, .is_new = false};
  if (options.debounce && !options.key) {
    NewJob keyed = job;
    keyed.options.key = detail::key_of(job.worker, options);
    return {.id = insert({&keyed, 1}, first_with_key(*keyed.options.key).has_value(), slot)};
  }
  return {.id = insert({&job, 1}, options.key && first_with_key(*options.key), slot)};
}

/// Returns the job that has taken the payload and the time, if there is one.
std::optional<JobId> Writing::debounce(const NewJob& job) {
  JobId id = 0;
  JobState from = JobState::ready;
  TimePoint created_at;
  if (!db.query(R"sql(
          SELECT id, state, created_at FROM jobs INDEXED BY jobs_debounced
          WHERE worker = ? AND debounce = ? AND lease = 0 AND finished_at IS NULL
        )sql",
                job.worker, job.options.debounce)
           .next(id, from, created_at)) {
    return std::nullopt;
  }
  const TimePoint run_at =
      job.options.max_delay ? std::min(due(job), created_at + *job.options.max_delay) : due(job);
  const JobState to = from == JobState::waiting ? from : run_at > now ? JobState::scheduled : JobState::ready;
  db.run(R"sql(
    UPDATE jobs SET state = ?2, scheduled_at = ?3, run_at = max(?3, created_at), payload = ?4, meta = ?5,
                    expires_at = ?6, awaited = awaited OR ?7
    WHERE id = ?1
  )sql",
         id, to, run_at, job.payload, job.options.meta, expiry(job), job.options.awaited);
  moved(id, job.worker, from, to);
  return id;
}

std::optional<TimePoint> Writing::expiry(const NewJob& job) const {
  return job.options.expires ? std::optional(now + *job.options.expires) : std::nullopt;
}

JobId Writing::insert(std::span<const NewJob> jobs, bool behind_key, std::optional<TimePoint> slot) {
  const auto state = [&](const NewJob& job) {
    return behind_key ? JobState::waiting : due(job) > now ? JobState::scheduled : JobState::ready;
  };
  bool needs_format_2 = false;
  bool is_plain = !parent_;
  std::int64_t alike = 0;
  for (auto job = jobs.begin(); job != jobs.end(); ++job) {
    ++alike;
    if (const auto next = job + 1;
        next == jobs.end() || next->worker != job->worker || state(*next) != state(*job))
      add_to_count(job->worker, state(*job), std::exchange(alike, 0));
    needs_format_2 |= job->options.group || job->options.debounce || job->options.expires;
    is_plain &= !needs_more_columns(job->options);
  }

  std::string new_id;
  const auto set_row = [&](Given::Row& row, const NewJob& job, const auto&... more) {
    if (!job.options.correlation_id) new_id = detail::random_id();
    row.set(job.worker, state(job), job.options.correlation_id ? *job.options.correlation_id : new_id, now,
            slot.value_or(due(job)), std::max(due(job), now), job.payload, more...);
  };
  const auto set_row_in_full = [&](Given::Row& row, const NewJob& job) {
    const JobOptions& options = job.options;
    const auto with = [&](const auto&... stored_options) {
      set_row(row, job, parent_, options.group ? detail::priority_in_group : options.priority,
              detail::only_if(options.group.has_value(), options.priority), expiry(job), stored_options...);
    };
    std::apply(with, detail::values_in(options));
  };
  static const std::string basics =
      "worker, state, correlation_id, created_at, scheduled_at, run_at, payload";
  static const std::string plain = insertion_into_jobs(basics);
  static const std::string in_full = insertion_into_jobs(
      detail::with_job_fields(basics + ", parent_id, priority, group_priority, expires_at, ${options}"));
  if (is_plain) {
    db.run(plain.c_str(), Given(jobs, set_row));
  } else {
    db.run(in_full.c_str(), Given(jobs, set_row_in_full));
  }

  const JobId first = db.last_inserted_id() - std::ssize(jobs) + 1;
  if (!needs_format_2) return first;
  lock_out_format_1();
  for (JobId id = first; id < first + std::ssize(jobs); ++id) newly_ready.push_back(id);
  return first;
}

void Writing::lock_out_format_1() {
  if (db.value<int>("PRAGMA user_version") < 2) db.run_script("PRAGMA user_version = 2");
}

std::optional<JobId> Writing::first_with_key(const std::string& key) {
  return db.value<std::optional<JobId>>(
      "SELECT id FROM jobs INDEXED BY jobs_key WHERE key = ? AND finished_at IS NULL ORDER BY id LIMIT 1",
      key);
}

std::optional<JobId> Writing::holder_of_unique_key(const std::string& worker, const std::string& unique) {
  return db.value<std::optional<JobId>>(
      "SELECT id FROM jobs INDEXED BY jobs_unique "
      "WHERE worker = ? AND unique_key = ? AND finished_at IS NULL",
      worker, unique);
}

void Writing::finished(JobId id, const std::string& worker, JobState from, JobState to,
                       const std::optional<std::string>& key) {
  // Of a key's unfinished jobs, exactly one is not waiting or is suspended, and that one holds the key.
  const bool held_key = key && (from != JobState::waiting || is_suspended(db, id));
  if (has_workflows_between(db, id, id)) note_ended(*this, std::array{EndedJob{id, to}});
  follow_finish(id, worker, to, held_key ? key : std::nullopt);
  count(worker, from, -1);
  if (rules.keep.of(to) > Duration::zero() || db.value<bool>("SELECT awaited FROM jobs WHERE id = ?", id)) {
    count(worker, to, +1);
  } else {
    erase({&id, 1});
  }
}

void Writing::follow_finish(JobId id, const std::string& worker, JobState state,
                            const std::optional<std::string>& held_key) {
  if (held_key) pass_on(*held_key);
  const std::span followers = rules.followers_of(worker, state);
  if (!followers.empty()) {
    // Not by `read_job`, which would check the JSON that `job_after` checks anyway.
    static const std::string sql = detail::with_job_fields("SELECT ${job in full} FROM jobs WHERE id = ?");
    detail::JobWithHistory job;
    if (Rows row = db.query(sql.c_str(), id); !detail::next_values(row, detail::values_in(job))) return;
    for (const std::string& follower : followers) add(detail::job_after(job, follower, rules));
  }
  if (rules.tidies(worker, state))
    db.run("UPDATE files INDEXED BY files_by_job SET outcome = ? WHERE job_id = ?", state, id);
}

void Writing::pass_on(const std::string& key) {
  const auto next = first_with_key(key);
  // The state is read, so that a damaged one is met here and does not keep the key in silence.
  if (!next || db.value<JobState>("SELECT state FROM jobs WHERE id = ?", *next) != JobState::waiting) return;
  std::string worker;
  JobState state = JobState::ready;
  db.query(
        "UPDATE jobs SET state = iif(run_at > ?, 'scheduled', 'ready') WHERE id = ? RETURNING worker, state",
        now, *next)
      .next(worker, state);
  moved(*next, worker, JobState::waiting, state);
}

void Writing::erase(std::span<const JobId> ids) {
  if (ids.empty()) return;
  static const StatementByIds deletion("DELETE FROM jobs");
  deletion.run(db, {ids.begin(), ids.end()});
  const Given rows(ids);
  const auto [first, last] = std::ranges::minmax(ids);
  // Most jobs have no such rows. The join comes first because IN would still make an index of all their ids.
  if (db.value<bool>("SELECT 1 FROM runs WHERE job_id BETWEEN ? AND ?", first, last)) {
    db.run(
        "DELETE FROM runs WHERE job_id IN (SELECT job_id FROM given(?) CROSS JOIN runs ON job_id = column1)",
        rows);
  }
  if (db.value<bool>("SELECT 1 FROM logs WHERE job_id BETWEEN ? AND ?", first, last)) {
    db.run("DELETE FROM logs WHERE id IN (SELECT id FROM given(?) CROSS JOIN logs ON job_id = column1)",
           rows);
  }
  note_erased(*this, ids);
}

void Writing::moved(JobId id, const std::string& worker, JobState from, JobState to) {
  count(worker, from, -1);
  count(worker, to, +1);
  if (to == JobState::ready) newly_ready.push_back(id);
}

void Writing::count(const std::string& worker, JobState state, std::int64_t change) {
  if (state == JobState::ready && change > 0) ranges_.note_straggler(worker);
  add_to_count(worker, state, change);
}

void Writing::add_to_count(const std::string& worker, JobState state, std::int64_t change) {
  changes_[worker][static_cast<std::size_t>(state)] += change;
  if (state == JobState::ready && change > 0) woken.insert(worker);
}

void Writing::commit() {
  advance_workflows(*this);
  open_lanes(*this);
  if (ranges_.have_stragglers()) mark_ranges_running();
  for (const auto& [worker, changes] : changes_) {
    for (const JobState state : detail::enum_values<JobState>) {
      const std::int64_t change = changes[static_cast<std::size_t>(state)];
      if (change == 0) continue;
      db.run(R"sql(
        INSERT INTO counts (worker, state, count) VALUES (?, ?, ?)
        ON CONFLICT DO UPDATE SET count = count + excluded.count
      )sql",
             worker, state, change);
    }
  }
  db.reserve_pages();
  transaction_.commit();
}

}  // namespace jobkeel::sqlite
