#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace jobkeel {

/// How deep lists and maps may nest, in a payload and in the configuration.
inline constexpr std::size_t max_nesting = 64;

/// Where something was written.
struct Location {
  std::shared_ptr<const std::string> source;  ///< A file, a variable or a flag; null when unknown.
  int line = 0;                               ///< From 1; 0 when the source has no lines.
  int column = 0;

  /// `jobkeel.yaml:14:5`, `JOBKEEL__LOG__LEVEL`, or nothing.
  std::string to_string() const;
};

struct Member;

/// A JSON or YAML document. Scalars keep the text that was written, so `1.50` and `010` lose nothing
/// until a reader knows what they are meant to be.
struct Value {
  enum class Kind { null, boolean, number, string, list, map };

  Kind kind = Kind::null;
  std::string text;             ///< Of a scalar. A number's text is valid JSON; a boolean's may be `True`.
  std::vector<Value> items;     ///< Of a list.
  std::vector<Member> members;  ///< Of a map, in the order written.
  Location location;

  bool is_scalar() const { return kind != Kind::list && kind != Kind::map; }

  /// The member of that name (the last one, if JSON repeats it), or null.
  const Value* find(std::string_view key) const;

  /// What lies at `a.b.0`, where a number picks from a list, or null. The empty path is the value itself.
  const Value* find_path(std::string_view path) const;
};

struct Member {
  std::string key;
  Value value;
  Location location;  ///< Of the key.
};

}  // namespace jobkeel
