#pragma once

#include <jobkeel/services/container/service_mark.hpp>

namespace shop {

struct IMailer {};
struct Mailer : IMailer {};

struct Orders {};

namespace sql {

JOBKEEL_SERVICE(scoped, Orders)
class OrderTable : public Orders {
 public:
  explicit OrderTable(IMailer& /*mailer*/) {}
};

}  // namespace sql
}  // namespace shop
