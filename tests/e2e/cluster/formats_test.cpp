#include "e2e/cluster/from_fixture.hpp"

namespace jobkeel::test {

TEST_CASE_METHOD(FromFixture, "A SQLite store of format 1 opens whole") {
  take_sqlite_store("1");
  check_that_it_is_whole();
}

TEST_CASE_METHOD(FromFixture, "A PostgreSQL store of format 1 opens whole") {
  const PostgresServer server;
  take_postgres_store(server, "1");
  check_that_it_is_whole();
}

TEST_CASE_METHOD(FromFixture, "A store of format 2 opens whole, and also after a move") {
  const std::string kind = GENERATE("SQLite", "PostgreSQL", "moved");
  CAPTURE(kind);
  const PostgresServer server;
  configure(contents_of(formats / "2.yaml"));
  if (kind == "PostgreSQL") {
    take_postgres_store(server, "2");
  } else {
    take_sqlite_store("2");
  }
  if (kind == "moved") {
    output_of({"move", "--to", server.url()});
    environment["JOBKEEL__STORE__URL"] = server.url();
  }

  CHECK(column(job(9).list("history"), "outcome") == Strings{"succeeded"});
  CHECK(column(job(10).list("steps"), "state") == Strings{"succeeded", "waiting", "pending", "pending"});
  CHECK(job(11).number("parent_id") == 10);
  CHECK(std::stod(job(11)["history.0.cpu_seconds"]) > 0);
  CHECK(job(13)["group"] == "acme");
  CHECK(job(13).json("meta") == R"({"trace":"t"})");
  CHECK(output_of({"enqueue", "tenant", "2", "--debounce", "d"}) == "14\n");
  CHECK_THAT(job(15)["expires_at"], Catch::StartsWith("2126-"));
  const Document status(output_of({"status", "--json"}));
  CHECK(status["workers.6.worker"] == "held");
  CHECK(status["workers.6.since"] == "2027-01-02T07:58:50.285099Z");

  Strings later{"succeeded", "waiting", "succeeded", "succeeded", "ready", "ready", "ready"};
  later.insert(later.end(), 40, "running");
  check_that_it_is_whole(later);
  CHECK(column(job(55).list("history"), "outcome") == Strings{"crashed", "succeeded"});

  output_of({"resume", "tenant"});
  output_of({"signal", "10", "approval", "true"});
  drain();
  CHECK(job(10).json("result") == R"([[1,2],true,"early"])");
  CHECK(jobs({"--worker", "tenant", "--state", "succeeded"}).size() == 4);
  CHECK(jobs({"--worker", "burst", "--state", "succeeded"}).size() == 40);
}

TEST_CASE_METHOD(FromFixture, "A move carries everything, can be repeated, and leaves the source as it was") {
  const PostgresServer server;
  take_sqlite_store("1");
  const std::string said = everything();
  const std::string bytes = read("state/jobs.db");
  CHECK(output_of({"move", "--to", server.url(), "--json"}) == "{\"jobs\":7,\"already_moved\":false}\n");
  CHECK(read("state/jobs.db") == bytes);

  environment["JOBKEEL__STORE__URL"] = server.url();
  CHECK(everything() == said);
  check_that_it_is_whole();
  CHECK(output_of({"move", "--to", server.url(), "--json"}) == "{\"jobs\":7,\"already_moved\":true}\n");
  CHECK_THAT(run({"backup", "copy.db"}).err, Contains("pg_dump"));

  // A mistake that hides the URL must not make a backup of the file that was left behind.
  environment.clear();
  configure(fmt::format("stor: {{url: '{}'}}", server.url()));
  CHECK(run({"backup", "copy.db"}).code == 78);
}

TEST_CASE_METHOD(FromFixture, "A node that has never had a SQLite store knows the phase of an interval") {
  const PostgresServer server;
  take_sqlite_store("1");
  const std::string coming = output_of({"next", "yearly"});
  output_of({"move", "--to", server.url()});
  remove_all(*this / "state");
  environment["JOBKEEL__STORE__URL"] = server.url();
  CHECK(output_of({"next", "yearly"}) == coming);
}

TEST_CASE_METHOD(
    FromFixture,
    "A move is refused while a daemon is up or the target has jobs, and a failed one leaves nothing") {
  const PostgresServer server;
  take_sqlite_store("1");
  const Strings moving{"move", "--to", server.url()};
  {
    const Daemon daemon(*this);
    CHECK_THAT(run(moving).err, Contains("another daemon"));
  }
  output_of({"enqueue", "held", "--set", "store.url=" + server.url()});
  CHECK_THAT(run(moving).err, Contains("has jobs already"));

  const Sql target(server.url());
  target.column(
      "DELETE FROM jobkeel.jobs; CREATE RULE lossy AS ON INSERT TO jobkeel.runs DO INSTEAD NOTHING");
  CHECK_THAT(run(moving).err, Contains("rows of runs arrived"));
  CHECK(target.number("SELECT count(*) FROM jobkeel.jobs") == 0);
  target.column("DROP RULE lossy ON jobkeel.runs");
  CHECK(run(moving).code == 0);
}

TEST_CASE_METHOD(FromFixture, "A move takes store.url, and a daemon that is then started without it warns") {
  const PostgresServer server;
  take_sqlite_store("1");
  CHECK(run({"move"}).code == 2);
  CHECK_THAT(output_of({"move", "--set", "store.url=" + server.url()}), Contains("as the node fixture"));
  CHECK_THAT(run({"run", "--until-idle"}).err, Contains("was left for PostgreSQL"));
}

}  // namespace jobkeel::test
