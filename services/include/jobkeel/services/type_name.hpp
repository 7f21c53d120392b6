#pragma once

#include <string>
#include <string_view>

#include "jobkeel/services/container/detail/type_id.hpp"

namespace jobkeel {

/// The name of T as a person would write it, such as "shop::Repository<shop::Order>". T may be incomplete.
/// Any thread may call it, and the text lasts as long as the process.
template <class T>
std::string_view type_name() {
  // Never freed, so that the destructor of a static object can still use it.
  static const auto* const name = new std::string(detail::di::type_id<T>.name());
  return *name;
}

}  // namespace jobkeel
