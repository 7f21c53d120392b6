#include "yaml/scalars.hpp"

#include <algorithm>
#include <initializer_list>
#include <utility>

#include "yaml/encoding.hpp"
#include "yaml/lexical.hpp"
#include "yaml/mistakes.hpp"

namespace jobkeel::yaml {
namespace {

constexpr std::string_view core_tag_prefix = "tag:yaml.org,2002:";

bool is_one_of(std::string_view text, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, text) != words.end();
}

bool is_json_number(std::string_view text) {
  const auto take_one = [&](std::string_view characters) {
    const bool found = starts_with_any(text, characters);
    if (found) text.remove_prefix(1);
    return found;
  };
  const auto take_digits = [&] {
    const std::size_t before = text.size();
    text = skip(text, "0123456789");
    return text.size() < before;
  };

  take_one("-");
  if (!take_one("0") && !take_digits()) return false;
  if (take_one(".") && !take_digits()) return false;
  if (take_one("eE")) {
    take_one("+-");
    if (!take_digits()) return false;
  }
  return text.empty();
}

/// An open quote runs on to the next quote, keys and all. What gives it away is a line that is not indented.
bool is_closed(std::string_view written, int key_column) {
  const auto quoted = quoted_scalar(written);
  if (!quoted) return false;
  for (std::size_t end = quoted->find('\n'); end != std::string_view::npos;
       end = quoted->find('\n', end + 1)) {
    const std::string_view line = line_at(*quoted, end + 1);
    if (!skip(line).empty() && std::cmp_less(indentation(line), key_column)) return false;
  }
  return true;
}

void check_plain(std::string_view text, std::size_t offset) {
  if (find_false_space(text)) throw false_space(offset);
  if (starts_with_curly_quote(text)) throw curly_quote(offset);
}

}  // namespace

Value::Kind kind_of_plain(std::string_view text) {
  if (is_one_of(text, {"", "~", "null", "Null", "NULL"})) return Value::Kind::null;
  if (is_one_of(text, {"true", "True", "TRUE", "false", "False", "FALSE"})) return Value::Kind::boolean;
  return is_json_number(text) ? Value::Kind::number : Value::Kind::string;
}

bool is_core_tag(std::string_view tag) {
  return tag.starts_with(core_tag_prefix) &&
         is_one_of(tag.substr(core_tag_prefix.size()), {"str", "int", "float", "bool", "null", "seq", "map"});
}

std::string_view null_word(std::string_view written, bool is_key) {
  const std::string_view word = written.substr(0, written.find_first_of(" \t\n,]}:"));
  if (kind_of_plain(word) != Value::Kind::null) return {};
  // After an absent value comes the next key, which may itself start with "null".
  const std::string_view rest = skip(written.substr(word.size()));
  return is_key || starts_with_any(rest, "\n#,]}") ? word : std::string_view();
}

Value read_scalar(const Source& source, std::size_t offset, std::string_view text, std::string_view tag,
                  int key_column) {
  Value value{.kind = Value::Kind::string, .location = source.locate(offset)};
  const std::string_view written = skip_properties(source.from(offset));
  if (starts_with_any(written, "\"'")) {
    if (!is_closed(written, key_column)) throw open_quote(offset_in(source.text(), written));
    value.text = widen_stray_bytes(text);  // yaml-cpp turns the escapes \N and \_ into one byte each.
  } else if (starts_with_any(written, "|>")) {
    // In a list item, yaml-cpp measures a block's indentation from its anchor or tag, and so misses the text.
    if (text.empty() && !starts_with_any(source.from(offset), "|>"))
      throw SyntaxError(offset, "this block has no text; indent its lines further than the anchor or tag");
    value.text = text;
  } else {
    check_plain(text, offset);
    value.text = text.substr(0, text.find_last_not_of(" \t") + 1);  // It trims spaces, but not tabs.
    if (!tag.ends_with(":str")) value.kind = kind_of_plain(value.text);
  }
  return value;
}

}  // namespace jobkeel::yaml
