#include "store/sqlite/connection.hpp"

#include <fcntl.h>

#include <chrono>
#include <system_error>
#include <thread>

#include <fmt/format.h>
#include <sqlite3.h>

#include "jobkeel/services/detail/private_file.hpp"
#include "jobkeel/services/detail/text.hpp"

namespace jobkeel::sqlite {
namespace {

constexpr std::chrono::milliseconds lock_patience = std::chrono::seconds(15);
constexpr std::string_view how_to_mend_a_file =
    "restore a backup, or move the file away to start with no jobs";

std::size_t longest_path() {
  return static_cast<std::size_t>(sqlite3_vfs_find(nullptr)->mxPathname) -
         std::string_view("-journal").size();
}

std::uintmax_t size_or_zero(const std::string& file) {
  std::error_code absent;
  const std::uintmax_t size = std::filesystem::file_size(file, absent);
  return absent ? 0 : size;
}

/// SQLite would fill up a last page that is cut short with zeros, take a file of one byte for an empty one,
/// and delete the log of an empty one. A journal or a log may still hold what a failed write left out.
bool is_cut_short(const std::string& file, std::uintmax_t page_size) {
  const bool has_log = size_or_zero(file + "-wal") > 0;
  const bool has_journal = size_or_zero(file + "-journal") > 0;
  const std::uintmax_t size = size_or_zero(file);
  return has_log ? size < page_size : !has_journal && size % page_size != 0;
}

}  // namespace

Rows::~Rows() { sqlite3_reset(statement_); }

bool Rows::step() {
  const int status = sqlite3_step(statement_);
  if (status != SQLITE_ROW && status != SQLITE_DONE) connection_.check(status);
  return status == SQLITE_ROW;
}

void Rows::bind(int index, const Cell& cell) {
  const auto* integer = std::get_if<std::int64_t>(&cell);
  const auto* text = std::get_if<std::string_view>(&cell);
  connection_.check(integer != nullptr ? sqlite3_bind_int64(statement_, index, *integer)
                    : text != nullptr  ? sqlite3_bind_text64(statement_, index, text->data(), text->size(),
                                                             SQLITE_STATIC, SQLITE_UTF8)
                                       : sqlite3_bind_null(statement_, index));
}

void Rows::bind(int index, const Given& rows) { connection_.check(rows.bind(statement_, index)); }

bool Rows::is_null(int index) const { return sqlite3_column_type(statement_, index) == SQLITE_NULL; }

std::int64_t Rows::integer(int index) const { return sqlite3_column_int64(statement_, index); }

TimePoint Rows::time(int index) const {
  // The years that RFC 3339 can spell, which also leaves room to reckon with them.
  using namespace std::chrono;
  constexpr TimePoint earliest = sys_days(year(0) / January / 1);
  constexpr TimePoint latest = sys_days(year(10'000) / January / 1) - Duration(1);
  return std::clamp(TimePoint(Duration(integer(index))), earliest, latest);
}

std::string_view Rows::text(int index) const {
  const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement_, index));
  return {bytes, static_cast<std::size_t>(sqlite3_column_bytes(statement_, index))};
}

void Rows::refuse_column(int index) const {
  connection_.fail_as_unreadable(fmt::format("{} is not a known {}", detail::in_quotes(text(index)),
                                             sqlite3_column_name(statement_, index)));
}

Connection::Connection(std::filesystem::path file) : file_(std::move(file)) {
  // SQLite would only say that it cannot open the file.
  std::error_code unresolved;
  if (const std::size_t longest = longest_path();
      weakly_canonical(file_, unresolved).native().size() > longest)
    fail(fmt::format("SQLite takes a path of up to {} bytes; set a shorter host.state_dir", longest));
  const bool existed = exists(file_, unresolved);

  // SQLite would let everyone read a new file; its log and index take after the file. A failure here is left
  // for SQLite to meet and report.
  detail::open_private_file(file_, O_WRONLY | O_EXCL);
  sqlite3* database = nullptr;
  const int status = sqlite3_open_v2(
      file_.c_str(), &database, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, nullptr);
  database_.reset(database);
  check(status);
  check(sqlite3_db_config(database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr));
  check(Given::add_table_to(database));
  check(sqlite3_busy_timeout(database, static_cast<int>(lock_patience.count())));
  // This pragma needs only the header, so SQLite has not yet looked at the log.
  if (existed && is_cut_short(file_, value<std::uintmax_t>("PRAGMA page_size")))
    fail(fmt::format("the file is cut short, or is not a database; {}", how_to_mend_a_file));
}

void Connection::run_script(const char* sql) {
  check(sqlite3_exec(database_.get(), sql, nullptr, nullptr, nullptr));
}

void Connection::use_write_ahead_log() {
  // When two processes make this switch at once, SQLite fails one of them without waiting.
  const auto deadline = std::chrono::steady_clock::now() + lock_patience;
  while (sqlite3_exec(database_.get(), "PRAGMA journal_mode = WAL", nullptr, nullptr, nullptr) ==
             SQLITE_BUSY &&
         std::chrono::steady_clock::now() < deadline) {
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  if (value<std::string>("PRAGMA journal_mode = WAL") != "wal")
    fail("this file system cannot hold a write-ahead log");
}

void Connection::allow_checkpoint_on_close() {
  check(sqlite3_db_config(database_.get(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, nullptr));
}

void Connection::reserve_pages() {
  if (page_size_ == 0) {
    page_size_ = value<std::int64_t>("PRAGMA page_size");
    // Without a chunk size, SQLite ignores the hint below.
    int chunk_size = 64 * 1024;
    check(sqlite3_file_control(database_.get(), "main", SQLITE_FCNTL_CHUNK_SIZE, &chunk_size));
  }
  sqlite3_int64 size = page_size_ * value<std::int64_t>("PRAGMA page_count");
  if (sqlite3_file_control(database_.get(), "main", SQLITE_FCNTL_SIZE_HINT, &size) != SQLITE_OK)
    throw DiskFull(fmt::format("{}: the file cannot grow; the disk is full, or failing", file_.string()));
}

void Connection::checkpoint() noexcept { sqlite3_wal_checkpoint(database_.get(), nullptr); }

void Connection::release_memory() noexcept { sqlite3_db_release_memory(database_.get()); }

std::int64_t Connection::last_inserted_id() const { return sqlite3_last_insert_rowid(database_.get()); }

void Connection::roll_back() noexcept {
  if (sqlite3_get_autocommit(database_.get()) == 0)
    sqlite3_exec(database_.get(), "ROLLBACK", nullptr, nullptr, nullptr);
}

void Connection::fail(std::string_view message) const {
  throw detail::StoreError(fmt::format("{}: {}", file_.string(), message));
}

void Connection::fail_as_unreadable(std::string_view message) const {
  throw Unreadable(fmt::format("{}: {}", file_.string(), message));
}

void Connection::check(int status) const {
  if (status == SQLITE_OK) return;
  if (status == SQLITE_BUSY)
    fail(fmt::format("another process has kept it locked for {}", format_duration(lock_patience)));
  if (status == SQLITE_FULL)
    throw DiskFull(fmt::format("{}: {}", file_.string(), sqlite3_errmsg(database_.get())));
  if (status == SQLITE_NOTADB)
    fail(fmt::format("{}; {}", sqlite3_errmsg(database_.get()), how_to_mend_a_file));
  if (status == SQLITE_CORRUPT)
    fail_as_unreadable(fmt::format("{}; {}", sqlite3_errmsg(database_.get()), how_to_mend_a_file));
  // A sum that overflows is no longer an integer, which a strict table refuses.
  if (sqlite3_extended_errcode(database_.get()) == SQLITE_CONSTRAINT_DATATYPE)
    fail_as_unreadable(sqlite3_errmsg(database_.get()));
  const int cause =
      status == SQLITE_CANTOPEN || status == SQLITE_IOERR ? sqlite3_system_errno(database_.get()) : 0;
  const std::string message = sqlite3_errmsg(database_.get());
  fail(cause == 0 ? message : fmt::format("{} ({})", message, std::generic_category().message(cause)));
}

void Connection::Close::operator()(sqlite3* database) const { sqlite3_close(database); }

void Connection::Close::operator()(sqlite3_stmt* statement) const { sqlite3_finalize(statement); }

sqlite3_stmt* Connection::prepared(const char* sql) {
  auto& kept = statements_[sql];
  if (!kept) {
    sqlite3_stmt* statement = nullptr;
    check(sqlite3_prepare_v3(database_.get(), sql, -1, SQLITE_PREPARE_PERSISTENT, &statement, nullptr));
    kept.reset(statement);
  }
  return kept.get();
}

int Connection::changes() const { return sqlite3_changes(database_.get()); }

}  // namespace jobkeel::sqlite
