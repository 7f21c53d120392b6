#pragma once

#include <exception>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace jobkeel::detail {

inline constexpr std::string_view byte_order_mark = "\uFEFF";

/// The length of the well-formed UTF-8 character that `bytes` starts with, or 0.
std::size_t character_length(std::string_view bytes);

bool is_utf8(std::string_view bytes);

/// Undoes how an editor saved some text: UTF-16 and UTF-32 become UTF-8, and a byte-order mark goes.
/// What is malformed stays malformed, for the caller to report with its place.
std::string as_utf8(std::string bytes);

/// The code of the C0, DEL or C1 control character that `bytes` starts with, or -1.
int leading_control(std::string_view bytes);

/// The most bytes from the start (or end), up to `limit`, that split no character.
std::string_view first_bytes(std::string_view text, std::size_t limit);
std::string_view last_bytes(std::string_view text, std::size_t limit);

/// Text that any database accepts: NUL and whatever is not UTF-8 become U+FFFD.
std::string storable(std::string_view bytes);

/// Whether it is UTF-8 with no control character.
bool is_clean_text(std::string_view bytes);

/// Without the escape sequences that set colours and styles.
std::string without_colours(std::string_view text);

/// Text that is safe on a terminal and stays on one line: control characters become `\n` or `\x1b`, and marks
/// that change the direction of text `\u202e`.
void append_printable(std::string& out, std::string_view bytes);
std::string printable(std::string_view bytes);

/// Someone's input as an error message shows it: printable and shortened, and mostly in double quotes.
std::string excerpt(std::string_view bytes);
std::string in_quotes(std::string_view bytes);

std::string lower_case(std::string_view text);

/// Without their line feeds. The last need not have one.
std::vector<std::string_view> lines_of(std::string_view text);

/// The tail of a message about an unknown word: `did you mean "x"?` if one is near, else the choices.
std::string spelling_hint(std::string_view word, std::span<const std::string_view> known);

/// The message of whatever was thrown.
std::string message_of(const std::exception_ptr& error);

}  // namespace jobkeel::detail
