#include <bit>
#include <optional>

#include "jobkeel/services/detail/text.hpp"

namespace jobkeel::detail {
namespace {

using namespace std::string_view_literals;

struct Encoding {
  std::size_t width = 1;
  std::endian order = std::endian::big;
};

/// Without a mark, the zeros beside the first character tell: YAML and JSON start with ASCII.
Encoding detect_encoding(std::string_view bytes) {
  if (bytes.size() < 2) return {};
  if (bytes.starts_with("\0\0"sv)) return {4, std::endian::big};
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return {2, std::endian::big};
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0') {
    return {bytes.substr(2).starts_with("\0\0"sv) ? 4U : 2U, std::endian::little};
  }
  return {};
}

bool is_character(char32_t code) { return code < 0xD800 || (code > 0xDFFF && code <= 0x10FFFF); }

// Each `take_` function consumes at least one byte, and returns nothing for what is malformed.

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

std::string transcode(std::string_view bytes, Encoding encoding) {
  std::string text;
  text.reserve(bytes.size() / encoding.width);
  while (!bytes.empty()) {
    const auto code = take_character(bytes, encoding);
    code ? append_utf8(text, *code) : text.push_back('\xFF');
  }
  return text;
}

}  // namespace

std::string as_utf8(std::string bytes) {
  if (const Encoding encoding = detect_encoding(bytes); encoding.width > 1)
    bytes = transcode(bytes, encoding);
  if (bytes.starts_with(byte_order_mark)) bytes.erase(0, byte_order_mark.size());
  return bytes;
}

}  // namespace jobkeel::detail
