#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "jobkeel/services/value.hpp"

namespace jobkeel::test {

using Strings = std::vector<std::string>;

/// Some JSON that a program printed. A path such as `history.0.outcome` names a part of it, and one
/// that names nothing throws.
class Document {
 public:
  explicit Document(std::string_view json);

  bool has(std::string_view path) const { return find(path) != nullptr; }

  /// A string's characters, or anything else as JSON.
  std::string operator[](std::string_view path) const;
  std::string json(std::string_view path) const;
  std::int64_t number(std::string_view path) const;
  std::vector<Document> list(std::string_view path) const;

 private:
  const Value* find(std::string_view path) const;
  const Value& at(std::string_view path) const;

  Value root_;
};

using Documents = std::vector<Document>;

/// Leaves out a last line that has no newline yet, because its writer may not have finished it.
Strings lines_of(std::string_view text);

/// One for each line.
Documents documents_in(std::string_view text);

/// That part of each document which has it.
Strings column(const Documents& documents, std::string_view path);

}  // namespace jobkeel::test
