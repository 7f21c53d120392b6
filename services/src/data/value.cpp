#include "jobkeel/services/value.hpp"

#include <algorithm>
#include <charconv>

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

const Value* Value::find_path(std::string_view path) const {
  if (path.empty()) return this;
  const std::string_view step = path.substr(0, path.find('.'));
  const Value* child = find(step);
  std::size_t index = 0;
  if (const auto [end, error] = std::from_chars(step.begin(), step.end(), index);
      error == std::errc() && end == step.end() && index < items.size()) {
    child = &items[index];
  }
  return child != nullptr ? child->find_path(path.substr(std::min(step.size() + 1, path.size()))) : nullptr;
}

}  // namespace jobkeel
