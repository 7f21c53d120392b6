#include "store/sqlite/schema.hpp"

#include <array>

#include <fmt/format.h>

namespace jobkeel::sqlite {
namespace {

constexpr std::int64_t application_id = 0x6A6B656C;  // "jkel"

// A script that has been released is never edited: add one after it.
constexpr std::array migration_scripts{
#include "store/sqlite/migrations/1.sql.inc"
    ,
#include "store/sqlite/migrations/2.sql.inc"
};

}  // namespace

std::span<const char* const> migrations() { return migration_scripts; }

detail::StoreFormat checked_format(Connection& connection, std::size_t latest) {
  detail::StoreFormat format;
  std::int64_t application = 0;
  std::size_t objects = 0;
  bool has_table = false;
  connection
      .query(R"sql(
        SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema),
               EXISTS (SELECT 1 FROM sqlite_schema WHERE name = 'format')
        FROM pragma_application_id, pragma_user_version
      )sql")
      .next(application, format.oldest_reader, objects, has_table);

  const bool blank = application == 0 && format.oldest_reader == 0 && objects == 0;
  if (!blank && application != application_id)
    connection.fail("this is another application's database, not a job store");
  format.version =
      has_table ? connection.value<std::size_t>("SELECT version FROM format") : format.oldest_reader;
  if (format.oldest_reader > latest) connection.fail("the store " + format.too_new_for(latest));
  return format;
}

void configure(Connection& connection) {
  connection.allow_checkpoint_on_close();
  // The page size takes effect only in a new file. Twice the usual halves the system calls of a large commit.
  connection.run_script(
      "PRAGMA page_size = 8192; PRAGMA synchronous = FULL; PRAGMA temp_store = MEMORY; PRAGMA "
      "journal_size_limit = 16777216");
  connection.use_write_ahead_log();
}

detail::StoreFormat prepare_store(Connection& connection, std::span<const char* const> scripts,
                                  detail::LiveMigration migration) {
  detail::StoreFormat found = checked_format(connection, scripts.size());
  if (found.version > 0 && found.version < scripts.size() && migration == detail::LiveMigration::refused)
    connection.fail("the store " + found.in_use_by_older_daemon());
  configure(connection);
  if (found.version >= scripts.size()) return found;

  auto transaction = Transaction::for_writing(connection);
  // Asked again under the lock: another process may have migrated meanwhile.
  found = checked_format(connection, scripts.size());
  connection.run_script(fmt::format("PRAGMA application_id = {}", application_id).c_str());
  for (std::size_t version = found.version + 1; version <= scripts.size(); ++version) {
    connection.run_script(fmt::format("PRAGMA user_version = {}; {}", version, scripts[version - 1]).c_str());
  }
  connection.run("UPDATE format SET version = max(version, ?)", scripts.size());
  transaction.commit();
  return found;
}

}  // namespace jobkeel::sqlite
