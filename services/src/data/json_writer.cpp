#include <algorithm>
#include <array>
#include <iterator>

#include <fmt/format.h>

#include "jobkeel/services/detail/text.hpp"
#include "jobkeel/services/json.hpp"

namespace jobkeel {
namespace {

/// Moves one character of a string's content from `bytes` to `out`.
void copy_character(std::string& out, std::string_view& bytes) {
  const std::size_t length = detail::character_length(bytes);
  switch (const int control = detail::leading_control(bytes)) {
    case -1: out += length == 0 ? "\uFFFD" : bytes.substr(0, length); break;
    case '\n': out += "\\n"; break;
    case '\t': out += "\\t"; break;
    default: fmt::format_to(std::back_inserter(out), "\\u{:04x}", control);
  }
  bytes.remove_prefix(std::max<std::size_t>(length, 1));
}

/// By byte, whether it is ASCII from `least` up that needs no escape.
constexpr std::array<bool, 256> plain_from(char least) {
  std::array<bool, 256> is_plain{};
  for (char c = least; c <= '~'; ++c) is_plain[static_cast<unsigned char>(c)] = c != '"' && c != '\\';
  return is_plain;
}
constexpr std::array plain_in_a_string = plain_from(' ');
constexpr std::array plain_outside = plain_from('!');

/// Moves the leading plain bytes, which are nearly all of most text.
void copy_plain(std::string& out, std::string_view& bytes, bool in_string = true) {
  const std::array<bool, 256>& is_plain = in_string ? plain_in_a_string : plain_outside;
  const auto* end =
      std::find_if_not(bytes.begin(), bytes.end(), [&](unsigned char c) { return is_plain[c]; });
  const auto length = static_cast<std::size_t>(end - bytes.begin());
  out.append(bytes.substr(0, length));
  bytes.remove_prefix(length);
}

/// Whether the character could be a part of a number or a keyword.
bool is_in_word(char c) { return std::string_view(" \t\r\n\",:[]{}").find(c) == std::string_view::npos; }

}  // namespace

JsonWriter& JsonWriter::key(std::string_view name) {
  string(name);
  out_ += ':';
  after_value_ = false;
  return *this;
}

void JsonWriter::string(std::string_view bytes) {
  separate();
  out_ += '"';
  for (copy_plain(out_, bytes); !bytes.empty(); copy_plain(out_, bytes)) {
    if (bytes[0] == '"' || bytes[0] == '\\') {
      (out_ += '\\') += bytes[0];
      bytes.remove_prefix(1);
    } else {
      copy_character(out_, bytes);
    }
  }
  out_ += '"';
}

void JsonWriter::json(std::string_view text) {
  separate();
  const std::size_t start = out_.size();
  bool in_string = false;
  for (copy_plain(out_, text, in_string); !text.empty(); copy_plain(out_, text, in_string)) {
    const char c = text[0];
    if (!in_string && (c == ' ' || c == '\n' || c == '\r' || c == '\t')) {
      text.remove_prefix(1);
      // Valid JSON has no such gap. To close it would make `1 2` pass for `12`.
      if (out_.size() > start && !text.empty() && is_in_word(out_.back()) && is_in_word(text[0])) out_ += ' ';
      continue;
    }
    if (c == '"') in_string = !in_string;
    if (c == '\\' && text.size() > 1) copy_character(out_, text);
    copy_character(out_, text);
  }
}

void JsonWriter::value(const Value& value) {
  switch (value.kind) {
    case Value::Kind::null: return json("null");
    case Value::Kind::boolean: return json(detail::lower_case(value.text));
    case Value::Kind::number: return json(value.text);
    case Value::Kind::string: return string(value.text);
    case Value::Kind::list:
      begin_list();
      for (const Value& item : value.items) this->value(item);
      return end_list();
    case Value::Kind::map:
      begin_map();
      for (const Member& member : value.members) key(member.key).value(member.value);
      return end_map();
  }
}

void JsonWriter::separate() {
  if (after_value_) out_ += ',';
  after_value_ = true;
}

void JsonWriter::open(char bracket) {
  separate();
  out_ += bracket;
  after_value_ = false;
}

void JsonWriter::close(char bracket) {
  out_ += bracket;
  after_value_ = true;
}

}  // namespace jobkeel
