#pragma once

#include <cstddef>
#include <string_view>

#include "yaml/source.hpp"

namespace jobkeel::yaml {

/// The kind of an unquoted scalar in YAML 1.2's core schema, except that only JSON's numbers are numbers:
/// `010` and `0x10` mean different things to different readers, so they stay text.
Value::Kind kind_of_plain(std::string_view text);

/// Whether the tag is `!!str`, `!!int` or another that only says what kind a value is.
bool is_core_tag(std::string_view tag);

/// The `~` or `null` that `written` starts with, or nothing if the value was simply left out.
std::string_view null_word(std::string_view written, bool is_key);

/// The scalar written at `offset`, which yaml-cpp has read as `text`, under a key in `key_column`.
/// Throws SyntaxError for what the library lets through: an open quote, and characters from a web page.
Value read_scalar(const Source& source, std::size_t offset, std::string_view text, std::string_view tag,
                  int key_column);

}  // namespace jobkeel::yaml
