#include "unit_of_work.hpp"

#include <stdexcept>

namespace shop {

UnitOfWork::UnitOfWork(const ShopOptions& options) {
  sqlite3* connection = nullptr;
  const int status = sqlite3_open(options.database.c_str(), &connection);
  connection_.reset(connection);
  check(status);
  check(sqlite3_busy_timeout(connection, 10'000));
}

UnitOfWork::Statement UnitOfWork::prepare(const char* sql) {
  sqlite3_stmt* statement = nullptr;
  check(sqlite3_prepare_v2(connection_.get(), sql, -1, &statement, nullptr));
  return {statement, sqlite3_finalize};
}

bool UnitOfWork::step(const Statement& statement) {
  const int status = sqlite3_step(statement.get());
  if (status != SQLITE_ROW && status != SQLITE_DONE) check(status);
  return status == SQLITE_ROW;
}

void UnitOfWork::run(const char* sql) { step(prepare(sql)); }

void UnitOfWork::check(int status) const {
  if (status != SQLITE_OK) throw std::runtime_error(sqlite3_errmsg(connection_.get()));
}

}  // namespace shop
