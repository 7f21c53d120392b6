#include <set>

#include <catch2/catch.hpp>

#include "support/outsider.hpp"
#include "workers/store/any_store.hpp"

/// Each store has a quicker way with many plain jobs at once, which no caller may notice.

namespace jobkeel::test {
namespace {

struct Burst : AnyStore {
  std::vector<JobId> add_many(std::size_t count) {
    std::vector<JobId> ids;
    for (const AddedJob& added :
         store->commit({.now = now, .additions = std::vector<NewJob>(count, {"a"})}).added)
      ids.push_back(added.id);
    return ids;
  }

  static std::vector<JobId> ids_of(const std::vector<ClaimedJob>& jobs) {
    std::vector<JobId> ids(jobs.size());
    std::ranges::transform(jobs, ids.begin(), [](const ClaimedJob& each) { return each.lease.job.job_id; });
    return ids;
  }

  /// Checks that the list and the count agree.
  std::vector<JobId> all_in(JobState state) {
    std::vector<JobId> ids = store->job_ids({{}, {state}, detail::JobOrder::oldest_first, {}, 1000});
    std::int64_t counted = 0;
    for (const detail::JobCount& count : store->counts()) counted += count.state == state ? count.count : 0;
    CHECK(counted == std::ssize(ids));
    for (const Job& row : store->job_rows(ids)) REQUIRE(row.state == state);
    return ids;
  }
};

}  // namespace

TEST_CASE_METHOD(Burst, "Every query shows the jobs of a large claim as running, since that claim") {
  const std::vector<JobId> ids = add_many(100);
  const TimePoint first_claim = now;
  claim(40);
  now += 1s;
  CHECK(ids_of(claim(40)) == std::vector(ids.begin() + 40, ids.begin() + 80));

  for (int round = 0; round < 2; ++round) {
    CHECK(all_in(JobState::running) == std::vector(ids.begin(), ids.begin() + 80));
    CHECK(all_in(JobState::ready) == std::vector(ids.begin() + 80, ids.end()));
    CHECK(store->job_ids({"a", {JobState::running}, detail::JobOrder::newest_first, ids[50], 2}) ==
          std::vector{ids[49], ids[48]});
    CHECK(job(ids[39]).attempts == 1);
    CHECK(job(ids[39]).started_at == first_claim);
    CHECK(job(ids[40]).started_at == now);
    CHECK(store->workers().at(0).oldest_ready.value().job_id == ids[80]);
    store->set_paused("other", false);  // Any other write, after which all of that still holds.
  }
}

TEST_CASE_METHOD(Burst, "On SQLite one deletion keeps up with a large commit, and takes a backlog in parts") {
  store = detail::open_sqlite_store(folder / "own.db");
  add_many(3000);
  detail::Batch batch{.now = now};
  for (const ClaimedJob& job : claim(3000)) batch.outcomes.push_back(outcome_for(job, Kind::succeeded));
  store->commit(batch);

  const bool is_backlog = GENERATE(false, true);
  if (is_backlog) CHECK(store->prune(now).jobs == 0);
  CHECK(store->prune(now + std::chrono::days(8)).jobs == (is_backlog ? 1000 : 3000));
}

TEST_CASE_METHOD(Burst, "On SQLite one deletion is bounded, however many jobs have finished since the last") {
  store = detail::open_sqlite_store(folder / "own.db");
  std::vector<NewJob> jobs(10'500, {"a"});
  for (std::size_t i = 0; i < jobs.size(); ++i) jobs[i].options.idempotency_key = std::to_string(i);
  store->commit({.now = now, .additions = std::move(jobs)});
  detail::Batch batch{.now = now};
  for (const ClaimedJob& job : claim(10'500)) batch.outcomes.push_back(outcome_for(job, Kind::succeeded));
  store->commit(batch);

  for (const std::size_t expected : {10'000U, 500U}) {
    const detail::Pruned pruned = store->prune(now + std::chrono::years(1));
    CHECK(pruned.jobs == expected);
    CHECK(pruned.keys == expected);
  }
}

TEST_CASE_METHOD(Burst, "A large claim does not hide an older job that becomes ready after it") {
  const JobId delayed = add({"a", {}, {.delay = 5s}});
  add({"a", {}, {.key = "k"}});
  const JobId behind_key = add({"a", {}, {.key = "k"}});
  const std::vector<JobId> ids = add_many(100);
  const std::vector<ClaimedJob> first = claim(50);
  finish(first[0], Kind::succeeded);
  finish(first[1], Kind::released);
  now += 5s;

  std::vector<JobId> expected{delayed, behind_key, ids[0]};
  expected.insert(expected.end(), ids.begin() + 49, ids.end());
  CHECK(ids_of(claim(100)) == expected);
  CHECK(claim(100).empty());
}

TEST_CASE_METHOD(Burst, "A job that comes before a backlog leads the next large claim") {
  const bool is_one_commit = GENERATE(false, true);
  const JobId delayed = add({"a", {}, {.delay = 5s}});
  const std::vector<JobId> ids = add_many(200);
  const std::vector<ClaimedJob> first = claim(50);
  detail::Batch batch{.now = now};
  JobId leader = 0;
  SECTION("given back") {
    batch.outcomes = {outcome_for(first[3], Kind::released)};
    leader = ids[3];
  }
  SECTION("due") {
    batch.now = now += 5s;
    leader = delayed;
  }
  SECTION("of higher priority") {
    batch.additions = {{"a", {}, {.priority = 1}}};
    leader = ids.back() + 1;
  }

  if (!is_one_commit) store->commit(std::exchange(batch, {.now = now}));
  batch.claims = {{"a", 50}};
  std::vector<JobId> expected{leader};
  expected.insert(expected.end(), ids.begin() + 50, ids.begin() + 99);
  CHECK(ids_of(store->commit(batch).granted.at(0).jobs) == expected);
  CHECK(ids_of(claim(50)) == std::vector(ids.begin() + 99, ids.begin() + 149));
}

TEST_CASE_METHOD(Burst, "A suspect that a large claim has passed leads the first claim that takes suspects") {
  const JobId suspect = add();
  for (int crash = 0; crash < detail::crashes_of_a_suspect; ++crash) {
    claim();
    store = open();
    store->recover(now, {});
  }
  const std::vector<JobId> ids = add_many(200);
  detail::Claim wanted{"a", 50};
  wanted.takes_suspects = false;
  CHECK(ids_of(store->commit({.now = now, .claims = {wanted}}).granted.at(0).jobs).front() == ids.front());
  wanted.takes_suspects = true;
  CHECK(ids_of(store->commit({.now = now, .claims = {wanted}}).granted.at(0).jobs).front() == suspect);
}

TEST_CASE_METHOD(Burst, "On SQLite a job that version 0.1 retries beside a large claim is claimed once") {
  store = detail::open_sqlite_store(folder / "own.db");
  const std::vector<JobId> ids = add_many(60);
  finish(claim(50).at(0), Kind::dead);
  Outsider(folder / "own.db").run(R"sql(
    UPDATE jobs SET state = 'ready', finished_at = NULL WHERE state = 'dead';
    UPDATE counts SET count = count + (state = 'ready') - (state = 'dead');
  )sql");

  std::vector<JobId> expected(ids.begin() + 50, ids.end());
  expected.push_back(ids.front());
  CHECK(ids_of(claim(50)) == expected);
  CHECK(claim(50).empty());
}

TEST_CASE_METHOD(Burst, "Jobs that end in spans and singly are deleted, and none between them") {
  store->follow({.keep = {.succeeded = 0s}});
  const std::vector<JobId> ids = add_many(60);
  const std::vector<ClaimedJob> jobs = claim(60);
  const std::set<std::size_t> slow{0, 9, 11, 19, 20, 59};
  detail::Batch batch{.now = now};
  std::vector<JobId> expected;
  for (std::size_t i = 0; i < jobs.size(); ++i) {
    if (slow.contains(i)) {
      expected.push_back(ids[i]);
    } else {
      batch.outcomes.insert(batch.outcomes.begin(), outcome_for(jobs[i], Kind::succeeded));
    }
  }
  store->commit(batch);
  CHECK(store->job_ids({{}, {}, detail::JobOrder::oldest_first, {}, 1000}) == expected);
}

TEST_CASE_METHOD(Burst,
                 "An outcome leaves a job of a large claim as it leaves a job that was claimed alone") {
  const Kind kind = GENERATE(Kind::succeeded, Kind::failed, Kind::dead, Kind::postponed, Kind::cancelled,
                             Kind::interrupted, Kind::released);
  add_many(50);
  const std::array jobs{claim(1).at(0), claim(49).at(0)};
  std::vector<std::string> results;
  for (const ClaimedJob& each : jobs) {
    CHECK(finish(each, kind));
    CHECK_FALSE(finish(each, kind));
    detail::JobWithHistory stored = job(each.lease.job.job_id);
    stored.id = 0;
    stored.correlation_id.clear();
    results.push_back(to_json(stored));
  }
  CHECK(results[1] == results[0]);
  CHECK(all_in(JobState::running).size() == 48);
}

TEST_CASE_METHOD(Burst, "A job of a large claim can be cancelled, store a step, or be caught by a crash") {
  const std::vector<JobId> ids = add_many(50);
  const ClaimedJob last = claim(50).back();
  SECTION("cancelled") {
    CHECK(store->cancel({{}, ids.back()}, now).changed == 1);
    CHECK(job(ids.back()).cancelling);
  }
  SECTION("a step") { CHECK(write_step(last, {.name = "first"})); }
  SECTION("a limit that is new") {
    add();
    CHECK(claim(1, "a", {.most_running = 50}).empty());
  }
  SECTION("a crash") {
    store = open();
    CHECK(store->recover(now, {}).size() == 50);
    CHECK(job(ids.back()).history.at(0).outcome == RunOutcome::crashed);
    CHECK_FALSE(finish(last, Kind::succeeded));
    CHECK(all_in(JobState::ready) == ids);
  }
}

TEST_CASE_METHOD(Burst, "A commit of many outcomes and many claims does both") {
  const std::vector<JobId> ids = add_many(250);
  detail::Batch batch{.now = now, .claims = {{"a", 100}}};
  for (const ClaimedJob& each : claim(100)) batch.outcomes.push_back(outcome_for(each, Kind::succeeded));
  batch.outcomes[7].lease.number += 1;

  const detail::Committed committed = store->commit(batch);
  CHECK(committed.refused == std::vector<std::size_t>{7});
  CHECK(ids_of(committed.granted.at(0).jobs) == std::vector(ids.begin() + 100, ids.begin() + 200));
  CHECK(all_in(JobState::succeeded).size() == 99);
  CHECK(all_in(JobState::running).size() == 101);
}

TEST_CASE_METHOD(Burst, "The history of a job that has succeeded ends with that run and its log") {
  const JobId id = add();
  finish(claim().at(0), Kind::failed);
  now += 5s;
  Outcome success = outcome_for(claim().at(0), Kind::succeeded);
  success.finished_at += 2s;
  store->commit(
      {.now = now,
       .logs = {{.job_id = id, .lease = 2, .head = {{.job_id = id, .attempt = 2, .message = "done"}}}},
       .outcomes = {success}});

  const std::vector<detail::RunWithLog> history = store->find(id, 5).value().history;
  REQUIRE(history.size() == 2);
  CHECK(history[1].attempt == 2);
  CHECK(history[1].outcome == RunOutcome::succeeded);
  CHECK(history[1].started_at == now);
  CHECK(history[1].finished_at == now + 2s);
  CHECK(history[1].log_end == std::vector<std::string>{"done"});
}

}  // namespace jobkeel::test
