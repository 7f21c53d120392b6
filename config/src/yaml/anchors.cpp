#include "yaml/anchors.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "yaml/source.hpp"

namespace jobkeel::yaml {
namespace {

constexpr std::size_t max_copied_values = 1'000'000;
constexpr std::size_t max_copied_mebibytes = 64;

}  // namespace

std::size_t nesting_of(const Value& value) {
  if (value.is_scalar()) return 0;
  std::size_t deepest = 0;
  for (const Value& item : value.items) deepest = std::max(deepest, nesting_of(item));
  for (const Member& member : value.members) deepest = std::max(deepest, nesting_of(member.value));
  return deepest + 1;
}

void Anchors::define(std::string_view name, const Value& value, std::size_t offset) {
  if (exhausted()) return;
  charge(value, offset);
  values_[std::string(name)] = value;
}

std::optional<Value> Anchors::copy(std::string_view name, std::size_t offset) {
  const auto found = values_.find(name);
  if (exhausted() || found == values_.end() || !found->second) return std::nullopt;
  charge(*found->second, offset);
  return found->second;
}

void Anchors::count(const Value& value) {
  ++copied_values_;
  copied_bytes_ += value.text.size();
  for (const Value& item : value.items) count(item);
  for (const Member& member : value.members) {
    copied_bytes_ += member.key.size();
    count(member.value);
  }
}

void Anchors::charge(const Value& value, std::size_t offset) {
  count(value);
  if (!exhausted()) return;
  throw SyntaxError(offset, fmt::format("anchors and aliases expand beyond the limit of {} values or {} MiB "
                                        "of text; use fewer aliases inside anchored values",
                                        max_copied_values, max_copied_mebibytes));
}

bool Anchors::exhausted() const {
  return copied_values_ > max_copied_values || copied_bytes_ > max_copied_mebibytes << 20;
}

}  // namespace jobkeel::yaml
