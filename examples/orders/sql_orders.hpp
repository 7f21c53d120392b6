#pragma once

#include "unit_of_work.hpp"

namespace shop {

class SqlOrders final : public Orders {
 public:
  explicit SqlOrders(UnitOfWork& work) : work_(work) {}

  static void create_table(UnitOfWork& work);

  Order add(const Order& order) override;
  std::optional<Order> find(std::int64_t id) override;

 private:
  std::optional<Order> read(const UnitOfWork::Statement& statement);

  UnitOfWork& work_;
};

}  // namespace shop
