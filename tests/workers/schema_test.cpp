#include "store/sqlite/schema.hpp"

#include <catch2/catch.hpp>

#include "support/temporary_folder.hpp"

namespace jobkeel::sqlite {
namespace {

struct VersionedFile {
  test::TemporaryFolder folder;

  /// Opens it as a later release would, whose schema has these scripts after today's.
  Connection open_with(std::vector<const char*> later) const {
    later.insert(later.begin(), migrations().begin(), migrations().end());
    Connection connection(folder / "jobs.db");
    prepare_store(connection, later);
    return connection;
  }
};

}  // namespace

TEST_CASE_METHOD(VersionedFile, "A store is in WAL mode, and flushes every commit") {
  Connection connection = open_with({});
  CHECK(connection.value<std::string>("PRAGMA journal_mode") == "wal");
  CHECK(connection.value<int>("PRAGMA synchronous") == 2);
}

TEST_CASE_METHOD(VersionedFile, "A migration runs once and keeps the jobs") {
  detail::open_sqlite_store(folder / "jobs.db")->commit({.additions = {{"a"}}});
  const char* const script = "ALTER TABLE jobs ADD COLUMN colour TEXT DEFAULT 'red'";
  open_with({script});
  CHECK(open_with({script}).value<std::string>("SELECT worker || colour FROM jobs") == "ared");
}

TEST_CASE_METHOD(VersionedFile, "A migration that fails changes nothing") {
  open_with({});
  CHECK_THROWS_AS(open_with({"CREATE TABLE extra (a)", "not SQL"}), detail::StoreError);
  CHECK(open_with({}).value<int>("SELECT count(*) FROM sqlite_schema WHERE name = 'extra'") == 0);
}

TEST_CASE_METHOD(VersionedFile, "A newer store is refused untouched") {
  open_with({"CREATE TABLE extra (a)"});
  const std::string before = folder.read("jobs.db");
  CHECK_THROWS_WITH(open_with({}), Catch::Contains("run a newer jobkeel"));
  CHECK(folder.read("jobs.db") == before);
}

}  // namespace jobkeel::sqlite
