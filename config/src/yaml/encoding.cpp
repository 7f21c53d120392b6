#include "yaml/encoding.hpp"

#include <array>
#include <bit>

namespace jobkeel::yaml {
namespace {

using namespace std::string_view_literals;

constexpr char32_t byte_order_mark = 0xFEFF;
constexpr char32_t replacement_character = 0xFFFD;

struct Encoding {
  std::size_t width = 1;
  std::endian order = std::endian::big;
};

/// Without a mark, the zeros beside the first character tell: YAML has such a file start with ASCII.
Encoding detect_encoding(std::string_view bytes) {
  if (bytes.size() < 2) return {};
  if (bytes.starts_with("\0\0"sv)) return {4, std::endian::big};
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return {2, std::endian::big};
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0')
    return {bytes.substr(2).starts_with("\0\0"sv) ? 4U : 2U, std::endian::little};
  return {};
}

bool is_character(char32_t code) { return code < 0xD800 || (code > 0xDFFF && code <= 0x10FFFF); }

// Each `take_` function consumes at least one byte, and returns nothing for what is malformed.

std::optional<char32_t> take_utf8(std::string_view& bytes) {
  const auto lead = static_cast<unsigned char>(bytes.front());
  bytes.remove_prefix(1);
  if (lead < 0x80) return lead;

  const auto length = static_cast<std::size_t>(std::countl_one(lead));
  if (length < 2 || length > 4 || bytes.size() < length - 1) return std::nullopt;
  char32_t code = lead & (0x7FU >> length);
  for (const char byte : bytes.substr(0, length - 1)) {
    if ((byte & 0xC0) != 0x80) return std::nullopt;
    code = code << 6 | static_cast<char32_t>(byte & 0x3F);
  }
  constexpr std::array<char32_t, 3> least_of_length = {0x80, 0x800, 0x10000};
  if (code < least_of_length[length - 2] || !is_character(code)) return std::nullopt;
  bytes.remove_prefix(length - 1);
  return code;
}

std::optional<char32_t> take_unit(std::string_view& bytes, Encoding encoding) {
  const std::string_view unit = bytes.substr(0, encoding.width);
  bytes.remove_prefix(unit.size());
  if (unit.size() < encoding.width) return std::nullopt;
  char32_t code = 0;
  for (std::size_t i = 0; i < unit.size(); ++i) {
    const char byte = unit[encoding.order == std::endian::big ? i : unit.size() - 1 - i];
    code = code << 8 | static_cast<unsigned char>(byte);
  }
  return code;
}

std::optional<char32_t> take_character(std::string_view& bytes, Encoding encoding) {
  if (encoding.width == 1) return take_utf8(bytes);
  const auto first = take_unit(bytes, encoding);
  if (!first || is_character(*first)) return first;

  std::string_view rest = bytes;
  const char32_t second = take_unit(rest, encoding).value_or(0);
  if ((*first & ~0x3FFU) != 0xD800 || (second & ~0x3FFU) != 0xDC00) return std::nullopt;
  bytes = rest;
  return 0x10000 + ((*first & 0x3FF) << 10 | (second & 0x3FF));
}

void append_utf8(std::string& text, char32_t code) {
  if (code < 0x80) return text.push_back(static_cast<char>(code));
  const int followers = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>(0xFF80U >> followers | code >> (6 * followers));
  for (int i = followers - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code >> (6 * i) & 0x3F));
}

/// yaml-cpp takes a tab on an otherwise empty line for indentation, and refuses what nobody can see.
void end_line(std::string& text) {
  const std::size_t blanks = text.find_last_not_of(" \t") + 1;
  if (blanks < text.size() && text[blanks] == '\t' && (blanks == 0 || text[blanks - 1] == '\n'))
    text.resize(blanks);
  text += '\n';
}

}  // namespace

DecodedText decode(std::string_view bytes) {
  const Encoding encoding = detect_encoding(bytes);
  DecodedText decoded;
  std::string& text = decoded.text;
  text.reserve(bytes.size() / encoding.width + 1);
  const auto at_line_start = [&] { return text.empty() || text.back() == '\n'; };
  const auto stand_in = [&](std::optional<std::size_t>& first) {
    if (!first) first = text.size();
    append_utf8(text, replacement_character);
  };

  for (std::optional<char32_t> previous; !bytes.empty();) {
    const auto code = take_character(bytes, encoding);
    if (!code) {
      stand_in(decoded.bad_encoding);
    } else if (code == U'\r' || code == U'\n') {
      if (code != U'\n' || previous != U'\r') end_line(text);
    } else if (code < U' ' && code != U'\t') {
      stand_in(decoded.control_character);
    } else if (code != byte_order_mark || !at_line_start()) {  // Files joined by cat have a mark each.
      append_utf8(text, *code);
    }
    previous = code;
  }
  if (!at_line_start()) end_line(text);
  return decoded;
}

bool is_utf8(std::string_view bytes) {
  while (!bytes.empty()) {
    if (!take_utf8(bytes)) return false;
  }
  return true;
}

std::string widen_stray_bytes(std::string_view bytes) {
  std::string text;
  while (!bytes.empty()) {
    const auto lead = static_cast<unsigned char>(bytes.front());
    append_utf8(text, take_utf8(bytes).value_or(lead));
  }
  return text;
}

}  // namespace jobkeel::yaml
