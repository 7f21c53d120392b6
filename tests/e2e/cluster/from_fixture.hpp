#pragma once

#include "e2e/cluster/node.hpp"

namespace jobkeel::test {

inline const std::filesystem::path formats = JOBKEEL_FORMATS;

/// A sandbox for the stores that each released format has left in `formats`.
struct FromFixture : Sandbox {
  FromFixture() : Sandbox(JOBKEEL_BINARY, contents_of(formats / "jobkeel.yaml")) {}

  void take_sqlite_store(const std::string& version) const {
    write("state/jobs.db", contents_of(formats / (version + ".db")));
  }

  void take_postgres_store(const PostgresServer& server, const std::string& version) {
    const Finished restored = PostgresServer::run(
        "pg_restore", {"--no-owner", "--dbname", server.url(), formats / (version + ".dump")});
    INFO(restored.err);
    REQUIRE(restored.code == 0);
    environment["JOBKEEL__STORE__URL"] = server.url();
  }

  /// All that the command line can say of the store.
  std::string everything() const {
    std::string said =
        output_of({"logs", "--json"}) + Document(output_of({"status", "--json"})).json("workers");
    for (const Document& each : jobs()) said += job(each.number("id")).json("");
    return said;
  }

  /// Every format's store begins with the same seven jobs. `later` has the states of the others.
  void check_that_it_is_whole(const Strings& later = {}) const {
    Strings states{"succeeded", "dead", "cancelled", "ready", "waiting", "scheduled", "running"};
    states.insert(states.end(), later.begin(), later.end());
    CHECK(column(jobs(), "state") == states);
    CHECK(job(1).json("result") == R"({"name":"Zoë"})");
    CHECK(column(job(2).list("history"), "outcome") == Strings{"failed", "failed"});
    CHECK(logs(1).size() == 2);
    CHECK_THAT(output_of({"next", "yearly", "--count", "1"}), Catch::StartsWith("2126-"));
    CHECK(output_of({"enqueue", "held", "--unique", "u"}) == "6\n");

    drain();
    CHECK(column(job(7).list("history"), "outcome") == Strings{"crashed", "succeeded"});
    CHECK(job(4)["state"] == "ready");
    output_of({"resume", "held"});
    drain();
    CHECK(job(5)["state"] == "succeeded");
    CHECK(enqueue("held") > 8);
  }
};

}  // namespace jobkeel::test
