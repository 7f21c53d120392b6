#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "yaml/source.hpp"

// Names the cause and the cure of a syntax error. No message repeats a value, which could be a password.
namespace jobkeel::yaml {

/// What the writer did that made yaml-cpp stop at `offset` with `complaint`. The cause may lie further up.
/// `open_bracket` is the innermost `[` or `{` that had not been closed by then.
SyntaxError explain_parser_error(std::string_view text, std::size_t offset, std::string_view complaint,
                                 std::optional<std::size_t> open_bracket);

/// Why there is no `key: value` at `offset`.
SyntaxError explain_missing_key(std::string_view text, std::size_t offset);

}  // namespace jobkeel::yaml
