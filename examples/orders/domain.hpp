#pragma once

// The application's own types. Nothing here knows of jobkeel.

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <boost/describe/class.hpp>

namespace shop {

struct ShopOptions {
  std::string database = "orders.db";
  std::map<std::string, std::int64_t> prices;  ///< In cents, by SKU.
};
BOOST_DESCRIBE_STRUCT(ShopOptions, (), (database, prices))

struct Order {
  std::int64_t id = 0;
  std::string reference;  ///< Unique, so that a job that runs twice places one order.
  std::string customer;
  std::int64_t total = 0;
};

class Orders {
 public:
  virtual ~Orders() = default;

  /// Returns it with its id. If its reference is known, returns the earlier order instead.
  virtual Order add(const Order& order) = 0;
  virtual std::optional<Order> find(std::int64_t id) = 0;
};

class Mailer {
 public:
  virtual ~Mailer() = default;
  virtual void send(const std::string& to, const std::string& text) = 0;
};

struct Receipt {
  std::int64_t order;
  std::int64_t total;
};
BOOST_DESCRIBE_STRUCT(Receipt, (), (order, total))

struct Line {
  std::string sku;
  int quantity = 1;
};
BOOST_DESCRIBE_STRUCT(Line, (), (sku, quantity))

struct PlaceOrder {
  using Result = Receipt;

  std::string customer;
  std::vector<Line> lines;
};
BOOST_DESCRIBE_STRUCT(PlaceOrder, (), (customer, lines))

struct FindOrder {
  using Result = std::optional<Receipt>;

  std::int64_t id;
};
BOOST_DESCRIBE_STRUCT(FindOrder, (), (id))

struct SendReceipt {
  std::int64_t order;
};
BOOST_DESCRIBE_STRUCT(SendReceipt, (), (order))

struct OrderPlaced {
  Receipt receipt;
};

}  // namespace shop
