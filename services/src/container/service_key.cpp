#include "jobkeel/services/container/service_key.hpp"

namespace jobkeel {

ServiceKey ServiceKey::any() {
  ServiceKey key;
  key.kind_ = Kind::any;
  return key;
}

std::string ServiceKey::to_string() const {
  switch (kind_) {
    case Kind::none: break;
    case Kind::text: return '"' + text_ + '"';
    case Kind::enumerator: return enumeration_.name() + '(' + std::to_string(number_) + ')';
    case Kind::any: return "*";
  }
  return {};
}

std::size_t ServiceKey::hash() const {
  return kind_ == Kind::text ? std::hash<std::string>{}(text_) : static_cast<std::size_t>(number_);
}

}  // namespace jobkeel
