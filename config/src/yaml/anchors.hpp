#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "jobkeel/services/value.hpp"

namespace jobkeel::yaml {

/// How many lists and maps lie within each other in `value`: 0 for a scalar.
std::size_t nesting_of(const Value& value);

/// A file's anchors. An alias is a copy, so a few lines could fill the memory: all copying has one budget,
/// and the call that exceeds it throws a SyntaxError at `offset`. After that no anchor has a value.
class Anchors {
 public:
  /// Makes the name known without a value: its node is still being read, or could not be.
  void declare(std::string_view name) { values_[std::string(name)].reset(); }
  bool is_declared(std::string_view name) const { return values_.contains(name); }

  void define(std::string_view name, const Value& value, std::size_t offset);
  std::optional<Value> copy(std::string_view name, std::size_t offset);

 private:
  void count(const Value& value);
  void charge(const Value& value, std::size_t offset);
  bool exhausted() const;

  std::map<std::string, std::optional<Value>, std::less<>> values_;
  std::size_t copied_values_ = 0;
  std::size_t copied_bytes_ = 0;
};

}  // namespace jobkeel::yaml
