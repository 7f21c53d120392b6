#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "jobkeel/services/container/detail/type_id.hpp"

namespace jobkeel {

/// Tells registrations of one service apart: a string, an enumerator, or by default no key at all.
/// A constructor or factory with a `const ServiceKey&` parameter receives the key it was requested under.
class ServiceKey {
 public:
  ServiceKey() = default;

  // NOLINTBEGIN(google-explicit-constructor): a key is written as the bare string or enumerator.
  ServiceKey(std::string text) : kind_(Kind::text), text_(std::move(text)) {}
  ServiceKey(std::string_view text) : ServiceKey(std::string(text)) {}
  ServiceKey(const char* text) : ServiceKey(std::string(text)) {}

  template <class Enum>
    requires std::is_enum_v<Enum>
  ServiceKey(Enum enumerator)
      : kind_(Kind::enumerator),
        enumeration_(detail::di::type_id<Enum>),
        number_(static_cast<std::int64_t>(enumerator)) {}
  // NOLINTEND(google-explicit-constructor)

  /// The wildcard. Registered, it answers each key that has no registration of its own; in `get_all`, it
  /// asks for every registration that has a key of its own.
  static ServiceKey any();

  bool empty() const { return kind_ == Kind::none; }
  bool is_any() const { return kind_ == Kind::any; }

  /// Empty unless the key is a string.
  const std::string& text() const { return text_; }

  template <class Enum>
  std::optional<Enum> as() const {
    if (enumeration_ != detail::di::type_id<Enum>) return std::nullopt;
    return static_cast<Enum>(number_);
  }

  /// For messages: `"hot"`, `Tier(2)` or `*`.
  std::string to_string() const;
  std::size_t hash() const;
  bool operator==(const ServiceKey&) const = default;

 private:
  enum class Kind { none, text, enumerator, any };

  Kind kind_ = Kind::none;
  std::string text_;
  detail::di::TypeId enumeration_;
  std::int64_t number_ = 0;
};

}  // namespace jobkeel
