#pragma once

#include <memory>

#include <sqlite3.h>

#include "domain.hpp"

namespace shop {

/// One connection, and one transaction on it. Scoped: what is not committed when the scope ends is rolled
/// back.
class UnitOfWork {
 public:
  using Statement = std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)>;

  explicit UnitOfWork(const ShopOptions& options);

  void begin() { run("BEGIN IMMEDIATE"); }
  void commit() { run("COMMIT"); }

  Statement prepare(const char* sql);

  /// Whether there is a row.
  bool step(const Statement& statement);

 private:
  void run(const char* sql);
  void check(int status) const;

  std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_{nullptr, sqlite3_close};
};

}  // namespace shop
