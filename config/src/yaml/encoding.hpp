#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace jobkeel::yaml {

/// Valid UTF-8 with no byte-order mark, in which every line ends in `\n`, the last one too.
struct DecodedText {
  std::string text;
  /// Offsets of the first of each flaw. U+FFFD stands in for all of them, so that reading can go on.
  std::optional<std::size_t> bad_encoding;
  std::optional<std::size_t> control_character;
};

/// Reads UTF-8, UTF-16 or UTF-32, with or without a mark, and with any system's line ends.
DecodedText decode(std::string_view bytes);

/// Keeps what is UTF-8 already, and takes each other byte for the Latin-1 character of that number.
std::string widen_stray_bytes(std::string_view bytes);

}  // namespace jobkeel::yaml
