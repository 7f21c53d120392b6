#include "sql_orders.hpp"

namespace shop {

void SqlOrders::create_table(UnitOfWork& work) {
  work.step(work.prepare(R"sql(
    CREATE TABLE IF NOT EXISTS orders (
      id        INTEGER PRIMARY KEY,
      reference TEXT    NOT NULL UNIQUE,
      customer  TEXT    NOT NULL,
      total     INTEGER NOT NULL
    )
  )sql"));
}

Order SqlOrders::add(const Order& order) {
  const auto insert = work_.prepare(R"sql(
    INSERT INTO orders (reference, customer, total) VALUES (?, ?, ?)
    ON CONFLICT (reference) DO UPDATE SET reference = reference
    RETURNING id, reference, customer, total
  )sql");
  sqlite3_bind_text(insert.get(), 1, order.reference.c_str(), -1, nullptr);
  sqlite3_bind_text(insert.get(), 2, order.customer.c_str(), -1, nullptr);
  sqlite3_bind_int64(insert.get(), 3, order.total);
  return read(insert).value();
}

std::optional<Order> SqlOrders::find(std::int64_t id) {
  const auto select = work_.prepare("SELECT id, reference, customer, total FROM orders WHERE id = ?");
  sqlite3_bind_int64(select.get(), 1, id);
  return read(select);
}

std::optional<Order> SqlOrders::read(const UnitOfWork::Statement& statement) {
  if (!work_.step(statement)) return std::nullopt;
  const auto text = [&](int column) {
    return reinterpret_cast<const char*>(sqlite3_column_text(statement.get(), column));
  };
  return Order{sqlite3_column_int64(statement.get(), 0), text(1), text(2),
               sqlite3_column_int64(statement.get(), 3)};
}

}  // namespace shop
