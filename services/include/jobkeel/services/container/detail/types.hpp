#pragma once

#include <span>
#include <vector>

namespace jobkeel::detail::di {

/// A list of types. Lists are passed as values, so that plain functions and folds can work on them.
template <class... T>
struct Types {};

template <class... Left, class... Right>
constexpr Types<Left..., Right...> operator+(Types<Left...>, Types<Right...>) {
  return {};
}

/// Whether a parameter of this type asks for every registration of a service.
template <class T>
inline constexpr bool is_list = false;
template <class T>
inline constexpr bool is_list<std::vector<T*>> = true;
template <class T>
inline constexpr bool is_list<std::span<T* const>> = true;

}  // namespace jobkeel::detail::di
