#pragma once

#include <cstddef>
#include <type_traits>

#include "jobkeel/services/container/service_key.hpp"

namespace jobkeel::detail::di {

/// A key as a template argument: a string literal or an enumerator.
template <class Value>
struct KeyLiteral {
  static_assert(std::is_enum_v<Value>, "jobkeel: use a string literal or an enumerator as the key");

  constexpr KeyLiteral(Value enumerator) : value(enumerator) {}  // NOLINT(google-explicit-constructor)
  Value value;
};

template <std::size_t Size>
struct KeyLiteral<char[Size]> {
  constexpr KeyLiteral(const char (&text)[Size]) {  // NOLINT(google-explicit-constructor)
    for (std::size_t i = 0; i < Size; ++i) value[i] = text[i];
  }
  char value[Size]{};
};

template <std::size_t Size>
KeyLiteral(const char (&)[Size]) -> KeyLiteral<char[Size]>;

template <KeyLiteral Key>
ServiceKey key_from() {
  return Key.value;
}

}  // namespace jobkeel::detail::di
