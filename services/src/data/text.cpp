#include "jobkeel/services/detail/text.hpp"

#include <algorithm>
#include <iterator>

#include <fmt/format.h>

namespace jobkeel::detail {
namespace {

bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80; }

}  // namespace

std::size_t character_length(std::string_view bytes) {
  if (bytes.empty()) return 0;
  const auto lead = static_cast<unsigned char>(bytes[0]);
  if (lead < 0x80) return 1;
  if (lead < 0xC2 || lead > 0xF4) return 0;

  const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (bytes.size() < length || !std::ranges::all_of(bytes.substr(1, length - 1), continues_character))
    return 0;

  const auto second = static_cast<unsigned char>(bytes[1]);
  const bool overlong = (lead == 0xE0 && second < 0xA0) || (lead == 0xF0 && second < 0x90);
  const bool surrogate = lead == 0xED && second > 0x9F;
  const bool beyond_unicode = lead == 0xF4 && second > 0x8F;
  return overlong || surrogate || beyond_unicode ? 0 : length;
}

bool is_utf8(std::string_view bytes) {
  while (const std::size_t length = character_length(bytes)) bytes.remove_prefix(length);
  return bytes.empty();
}

int leading_control(std::string_view bytes) {
  const auto lead = static_cast<unsigned char>(bytes[0]);
  if (lead < 0x20 || lead == 0x7F) return lead;
  if (lead != 0xC2 || bytes.size() < 2) return -1;
  const auto second = static_cast<unsigned char>(bytes[1]);
  return second >= 0x80 && second <= 0x9F ? second : -1;
}

std::string_view first_bytes(std::string_view text, std::size_t limit) {
  if (text.size() <= limit) return text;
  for (int back = 0; back < 3 && limit > 0 && continues_character(text[limit]); ++back) --limit;
  return text.substr(0, limit);
}

std::string_view last_bytes(std::string_view text, std::size_t limit) {
  if (text.size() <= limit) return text;
  text.remove_prefix(text.size() - limit);
  for (int on = 0; on < 3 && !text.empty() && continues_character(text.front()); ++on) text.remove_prefix(1);
  return text;
}

namespace {

/// Most text is printable ASCII throughout, and is spared a look at each character.
void move_plain_start(std::string& out, std::string_view& bytes) {
  const std::string_view start(bytes.begin(),
                               std::ranges::find_if(bytes, [](char c) { return c < ' ' || c > '~'; }));
  out += start;
  bytes.remove_prefix(start.size());
}

/// The code of the character if it is one of Unicode's Bidi_Control, or else 0.
unsigned direction_mark(std::string_view character) {
  if (character.size() < 2 || character.size() > 3) return 0;
  unsigned code = static_cast<unsigned char>(character[0]) & (0x7FU >> character.size());
  for (const char byte : character.substr(1)) code = code << 6U | (static_cast<unsigned char>(byte) & 0x3FU);
  const bool is_mark = code == 0x061C || code == 0x200E || code == 0x200F ||
                       (code >= 0x202A && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
  return is_mark ? code : 0;
}

}  // namespace

std::string storable(std::string_view bytes) {
  std::string text;
  text.reserve(bytes.size());
  move_plain_start(text, bytes);
  while (!bytes.empty()) {
    const std::size_t length = bytes[0] == '\0' ? 0 : character_length(bytes);
    text += length == 0 ? "\uFFFD" : bytes.substr(0, length);
    bytes.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return text;
}

bool is_clean_text(std::string_view bytes) {
  while (character_length(bytes) > 0 && leading_control(bytes) < 0)
    bytes.remove_prefix(character_length(bytes));
  return bytes.empty();
}

std::string without_colours(std::string_view text) {
  std::string plain;
  for (std::size_t start = 0; (start = text.find("\x1b[")) != std::string_view::npos;) {
    const std::size_t end = text.find_first_not_of("0123456789;:", start + 2);
    // GCC and grep follow each colour with `ESC [ K`.
    const bool is_style = end != std::string_view::npos && (text[end] == 'm' || text[end] == 'K');
    plain += text.substr(0, is_style ? start : start + 2);
    text.remove_prefix(is_style ? end + 1 : start + 2);
  }
  return plain.append(text);
}

void append_printable(std::string& out, std::string_view bytes) {
  move_plain_start(out, bytes);
  while (!bytes.empty()) {
    const std::size_t length = character_length(bytes);
    switch (const int code = length == 0 ? static_cast<unsigned char>(bytes[0]) : leading_control(bytes)) {
      case -1:
        if (const unsigned mark = direction_mark(bytes.substr(0, length))) {
          fmt::format_to(std::back_inserter(out), "\\u{:04x}", mark);
        } else {
          out += bytes.substr(0, length);
        }
        break;
      case '\n': out += "\\n"; break;
      case '\r': out += "\\r"; break;
      case '\t': out += "\\t"; break;
      default: fmt::format_to(std::back_inserter(out), "\\x{:02x}", code);
    }
    bytes.remove_prefix(std::max<std::size_t>(length, 1));
  }
}

std::string printable(std::string_view bytes) {
  std::string text;
  append_printable(text, bytes);
  return text;
}

std::string excerpt(std::string_view bytes) {
  const std::string_view shown = first_bytes(bytes, 120);
  return printable(shown) + (shown.size() < bytes.size() ? "…" : "");
}

std::string in_quotes(std::string_view bytes) { return '"' + excerpt(bytes) + '"'; }

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::vector<std::string_view> lines_of(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    lines.push_back(text.substr(0, text.find('\n')));
    text.remove_prefix(std::min(lines.back().size() + 1, text.size()));
  }
  return lines;
}

std::string message_of(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const std::exception& exception) {
    return exception.what();
  } catch (...) {
    return "something was thrown that is not a std::exception";
  }
}

}  // namespace jobkeel::detail
