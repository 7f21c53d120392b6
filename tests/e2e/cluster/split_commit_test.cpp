#include "e2e/cluster/node.hpp"
#include "jobkeel/workers/detail/postgres_store.hpp"
#include "support/postgres/relay.hpp"

/// A large commit, whose claims go on a second connection, when one of its halves fails.

namespace jobkeel::test {
namespace {

struct WithSplitCommit : WithServer {
  WithSplitCommit() {
    store->commit({.now = now, .additions = std::vector<NewJob>(300, {"a"})});
    const detail::Committed first = store->commit(batch);
    for (const detail::ClaimedJob& job : first.granted.at(0).jobs) {
      const JobId id = job.lease.job.job_id;
      batch.logs.push_back({.job_id = id, .lease = 1, .head = {{.job_id = id, .message = "the-line"}}});
      batch.outcomes.push_back({.lease = job.lease,
                                .kind = detail::Outcome::Kind::succeeded,
                                .started_at = now,
                                .finished_at = now});
    }
  }

  std::string tally() const {
    return sql().value(
        "SELECT format('%s succeeded, %s running, %s lines', count(*) FILTER (WHERE state = 'succeeded'), "
        "count(*) FILTER (WHERE state = 'running'), (SELECT count(*) FROM jobkeel.logs)) FROM jobkeel.jobs");
  }

  void check_that_a_retry_completes_it() {
    const detail::Committed committed = store->commit(batch);
    CHECK(committed.refused.empty());
    CHECK(committed.granted.at(0).jobs.size() == 100);
    CHECK(tally() == "100 succeeded, 100 running, 100 lines");
  }

  Relay network{server.address()};
  std::unique_ptr<detail::Store> store =
      detail::open_postgres_store({network.url(), "jobkeel", std::chrono::seconds(3), "node", "0"});
  TimePoint now = std::chrono::floor<Duration>(std::chrono::system_clock::now());
  detail::Batch batch{.now = now, .claims = {{"a", 100}}};
};

}  // namespace

TEST_CASE_METHOD(WithSplitCommit, "A split commit that loses either answer is done exactly once") {
  // The first connection has prepared the claim already, so only the second sends its text.
  network.lose(Relay::Loss::answer, GENERATE("claim_v2((", "the-line"));
  CHECK_THROWS_AS(store->commit(batch), detail::CommitInDoubt);
  check_that_a_retry_completes_it();
}

TEST_CASE_METHOD(WithSplitCommit,
                 "A split commit whose outcomes are refused keeps its claims for the retry") {
  sql().column("ALTER TABLE jobkeel.logs ADD CONSTRAINT full_disk CHECK (false)");
  CHECK_THROWS_AS(store->commit(batch), detail::CommitInDoubt);
  CHECK_THROWS_AS(store->commit(batch), detail::CommitInDoubt);
  sql().column("ALTER TABLE jobkeel.logs DROP CONSTRAINT full_disk");
  check_that_a_retry_completes_it();
}

TEST_CASE_METHOD(WithSplitCommit, "A node that can get no second connection claims on its first") {
  server.superuser().column("ALTER ROLE app CONNECTION LIMIT 1");
  const detail::Committed committed = store->commit(batch);
  CHECK(committed.refused.empty());
  CHECK_FALSE(committed.grants_jobs());
  CHECK(std::ranges::count(committed.woken, "a") > 0);
  CHECK(store->commit(batch).granted.at(0).jobs.size() == 100);
}

TEST_CASE_METHOD(WithSplitCommit, "A failover that loses only the claims of a split commit is noticed") {
  store->commit(batch);
  CHECK(sql().number("WITH lost AS (DELETE FROM jobkeel.receipts WHERE writer >> 60 > 0 RETURNING 1) "
                     "SELECT count(*) FROM lost") == 1);
  store->commit({.now = now});
  CHECK(sql().number("SELECT count(*) FROM jobkeel.jobs WHERE owner = 0") == 100);
}

}  // namespace jobkeel::test
