#pragma once

#include <algorithm>
#include <concepts>
#include <filesystem>
#include <limits>
#include <memory>
#include <optional>
#include <string_view>
#include <unordered_map>

#include "jobkeel/workers/detail/store.hpp"
#include "store/sqlite/given.hpp"

namespace jobkeel::sqlite {

class Connection;

/// What is stored is at fault, so the same call would fail again.
class Unreadable : public detail::StoreError {
 public:
  using StoreError::StoreError;
};

/// A smaller write may still find room.
class DiskFull : public detail::StoreError {
 public:
  using StoreError::StoreError;
};

/// One execution of a statement. It reads values as `cell_of` writes them. A number or a time that is out of
/// range reads as the nearest one that is not.
class Rows {
 public:
  template <class... Parameters>
  Rows(Connection& connection, sqlite3_stmt* statement, const Parameters&... parameters)
      : Rows(connection, statement, Unbound()) {
    int index = 0;
    (bind(++index, parameters), ...);
  }
  Rows(const Rows&) = delete;
  Rows& operator=(const Rows&) = delete;
  ~Rows();

  /// Fills `columns` from the next row; false when there is none.
  template <class... Columns>
  bool next(Columns&... columns) {
    if (!step()) return false;
    [[maybe_unused]] int index = 0;
    (read(index++, columns), ...);
    return true;
  }

 private:
  struct Unbound {};
  Rows(Connection& connection, sqlite3_stmt* statement, Unbound /*tag*/)
      : connection_(connection), statement_(statement) {}

  template <class T>
  void bind(int index, const T& value) {
    bind(index, cell_of(value));
  }
  void bind(int index, const Cell& cell);
  void bind(int index, const Given& rows);

  template <class T>
  void read(int index, T& out) {
    if constexpr (requires { out.has_value(); }) {
      is_null(index) ? out.reset() : read(index, out.emplace());
    } else if constexpr (std::is_enum_v<T>) {
      const auto value = detail::enum_named<T>(text(index));
      if (!value) refuse_column(index);
      out = *value;
    } else if constexpr (std::same_as<T, TimePoint>) {
      out = time(index);
    } else if constexpr (std::same_as<T, Json>) {
      out.text = text(index);
    } else if constexpr (std::same_as<T, int>) {
      using Limits = std::numeric_limits<int>;
      out = static_cast<int>(std::clamp<std::int64_t>(integer(index), Limits::min(), Limits::max()));
    } else if constexpr (std::integral<T>) {
      out = static_cast<T>(integer(index));
    } else {
      out = text(index);
    }
  }

  bool step();
  bool is_null(int index) const;
  std::int64_t integer(int index) const;
  TimePoint time(int index) const;
  std::string_view text(int index) const;
  [[noreturn]] void refuse_column(int index) const;

  Connection& connection_;
  sqlite3_stmt* statement_;
};

/// A connection with its prepared statements, for one thread at a time.
class Connection {
 public:
  explicit Connection(std::filesystem::path file);

  /// `sql` is prepared once and known by its address afterwards, so it must be a constant. Text
  /// parameters are not copied: they must outlive the rows.
  template <class... Parameters>
  Rows query(const char* sql, const Parameters&... parameters) {
    return Rows(*this, prepared(sql), parameters...);
  }

  /// Runs a statement that returns nothing, and counts the rows that it changed.
  template <class... Parameters>
  int run(const char* sql, const Parameters&... parameters) {
    query(sql, parameters...).next();
    return changes();
  }

  /// The first column of the first row, or T's default.
  template <class T, class... Parameters>
  T value(const char* sql, const Parameters&... parameters) {
    T first{};
    query(sql, parameters...).next(first);
    return first;
  }

  void run_script(const char* sql);
  void use_write_ahead_log();

  /// Until this is called, closing the connection leaves the file as it was found.
  void allow_checkpoint_on_close();

  /// Makes the file as long as the open transaction needs it, or throws DiskFull. Otherwise a full disk could
  /// leave pages in the write-ahead log that no checkpoint can move, and then not even a deletion has room.
  void reserve_pages();

  /// Moves the write-ahead log's pages into the file, so that the next write can reuse the log's space.
  void checkpoint() noexcept;

  /// Empties the page cache.
  void release_memory() noexcept;

  std::int64_t last_inserted_id() const;
  void roll_back() noexcept;

  /// Throws StoreError with the file's name.
  [[noreturn]] void fail(std::string_view message) const;
  [[noreturn]] void fail_as_unreadable(std::string_view message) const;
  void check(int status) const;

 private:
  struct Close {
    void operator()(sqlite3* database) const;
    void operator()(sqlite3_stmt* statement) const;
  };

  sqlite3_stmt* prepared(const char* sql);
  int changes() const;

  std::filesystem::path file_;
  std::unique_ptr<sqlite3, Close> database_;
  std::int64_t page_size_ = 0;  ///< Known from the first reservation on.
  std::unordered_map<const char*, std::unique_ptr<sqlite3_stmt, Close>> statements_;
};

/// Rolls back unless it is committed.
class Transaction {
 public:
  /// A writer takes the lock at the start: an upgrade in the middle fails at once if another has written.
  static Transaction for_writing(Connection& connection) { return {connection, "BEGIN IMMEDIATE"}; }
  static Transaction for_reading(Connection& connection) { return {connection, "BEGIN"}; }

  Transaction(const Transaction&) = delete;
  Transaction& operator=(const Transaction&) = delete;
  ~Transaction() { connection_.roll_back(); }

  void commit() { connection_.run("COMMIT"); }

 private:
  Transaction(Connection& connection, const char* begin) : connection_(connection) { connection.run(begin); }

  Connection& connection_;
};

}  // namespace jobkeel::sqlite
