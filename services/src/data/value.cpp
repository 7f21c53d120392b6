#include "jobkeel/services/value.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace jobkeel {

std::string Location::to_string() const {
  if (!source) return {};
  return line == 0 ? *source : fmt::format("{}:{}:{}", *source, line, column);
}

const Value* Value::find(std::string_view key) const {
  const auto found =
      std::find_if(members.rbegin(), members.rend(), [&](const Member& member) { return member.key == key; });
  return found == members.rend() ? nullptr : &found->value;
}

}  // namespace jobkeel
