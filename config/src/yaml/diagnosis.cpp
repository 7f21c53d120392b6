#include "yaml/diagnosis.hpp"

#include <fmt/format.h>
#include <yaml-cpp/exceptions.h>

#include "jobkeel/services/detail/text.hpp"
#include "yaml/lexical.hpp"
#include "yaml/mistakes.hpp"

namespace jobkeel::yaml {
namespace {

namespace complaints = YAML::ErrorMsg;

/// The nearest line above that says something; empty if there is none.
std::string_view line_above(std::string_view text, std::string_view line) {
  while (line.data() != text.data()) {
    line = line_at(text, offset_in(text, line) - 1);
    if (!is_blank_or_comment(line)) return line;
  }
  return {};
}

/// Mistakes that an editor does not show.
std::optional<SyntaxError> explain_invisible(std::string_view text, const WrittenLine& line) {
  if (const std::size_t tab = line.margin.find('\t'); tab != std::string_view::npos)
    return SyntaxError(offset_in(text, line.margin) + tab, "a tab cannot indent a line in YAML; use spaces");
  const std::size_t quoted = starts_with_any(line.value, "\"'") ? line.value.size() : 0;
  if (const auto space = find_false_space(line.content.substr(0, line.content.size() - quoted)))
    return false_space(offset_in(text, *space));
  return std::nullopt;
}

/// The parser stops after the escape, and after as many characters as it should have had digits.
std::size_t start_of_escape(std::string_view text, std::size_t offset, bool has_digits) {
  std::size_t start = offset;
  while (start > 0) {
    --start;
    if (text[start] == '\\' && (!has_digits || starts_with_any(text.substr(start + 1), "xuU"))) break;
  }
  return start;
}

std::optional<SyntaxError> explain_escape(std::string_view text, std::size_t offset,
                                          std::string_view complaint) {
  const bool bad_number = complaint.starts_with(complaints::INVALID_UNICODE);
  const bool bad_digits = complaint == complaints::INVALID_HEX;
  if (!bad_number && !bad_digits && !complaint.starts_with(complaints::INVALID_ESCAPE)) return std::nullopt;

  const std::size_t escape = start_of_escape(text, offset, bad_digits);
  const std::string_view line = line_at(text, escape);
  const std::size_t quote = text.rfind('"', escape);
  const std::string_view opening = line_at(text, quote);
  if (quote < offset_in(text, line) && !take_apart(line).key.empty() &&
      indentation(line) <= indentation(opening))
    return open_quote(quote);
  return SyntaxError(escape, bad_number
                                 ? "this escape is not a character; write the character itself, or its "
                                   "whole number as in \\U0001F600"
                                 : "in double quotes a backslash starts an escape, and this is not one; "
                                   "write \\\\ for a backslash, or use single quotes");
}

SyntaxError explain_brackets(std::string_view text, std::size_t offset, std::size_t bracket) {
  if (text.substr(bracket).starts_with("{{")) return unquoted_placeholder(bracket);
  if (starts_with_any(text.substr(offset), "[{?@`%|>")) {
    return {offset,
            fmt::format(
                "inside brackets, an item that has a {} in it must be quoted; put the whole item in quotes",
                text[offset])};
  }
  const bool is_list = text[bracket] == '[';
  return {bracket,
          fmt::format("this {} starts a {} that lacks a comma or its closing {}; add that, or if the "
                      "value is text, put all of it in quotes",
                      text[bracket], is_list ? "list" : "map", is_list ? ']' : '}')};
}

/// For a parser that stopped within the line's value, or just after it.
std::optional<SyntaxError> explain_value(std::string_view text, std::string_view value,
                                         std::string_view complaint) {
  if (value.empty()) return std::nullopt;
  const std::size_t start = offset_in(text, value);
  if (value.starts_with("{{")) return unquoted_placeholder(start);
  if (starts_with_curly_quote(value)) return curly_quote(start);
  if (starts_with_any(value, "\"'")) {
    if (!quoted_scalar(value)) return open_quote(start);
    return SyntaxError(start,
                       "text follows the closing quote; put the whole value in the other kind of quotes, or "
                       "write it as a block under |");
  }
  if (starts_with_any(value, "[]{}*!@`%|>,") || starts_with_word(value, "-") || starts_with_word(value, "?"))
    return SyntaxError(start, needs_quotes(value.front()));
  if (complaint == complaints::MAP_VALUE)
    return SyntaxError(
        start,
        "a colon before a space, or at the end of a line, starts another key; put the whole value in quotes");
  return std::nullopt;
}

/// For a parser that stopped before the line's value. The fault may be that of the line above.
SyntaxError explain_layout(std::string_view text, const WrittenLine& line, std::string_view complaint) {
  const WrittenLine above = take_apart(line_above(text, line.margin));
  const bool above_is_stray =
      !above.content.empty() && above.key.empty() && !starts_with_any(above.content, "-]}");
  if (complaint == complaints::MAP_VALUE && above_is_stray)
    return explain_missing_key(text, offset_in(text, above.content));
  const std::size_t start = offset_in(text, line.content);
  if (line.key.empty() && !starts_with_word(line.content, "-")) return explain_missing_key(text, start);
  return {start,
          "this line's indentation does not fit the lines above; line it up with the keys or items "
          "that it belongs with, under a key that has no value of its own"};
}

}  // namespace

SyntaxError explain_parser_error(std::string_view text, std::size_t offset, std::string_view complaint,
                                 std::optional<std::size_t> open_bracket) {
  if (const auto error = explain_escape(text, offset, complaint)) return *error;
  if (complaint.starts_with(complaints::UNKNOWN_ANCHOR)) {
    return {offset,
            "in YAML a leading * starts an alias, and no anchor (&name) above has this name; define "
            "the anchor first, or if the value is text, put it in quotes"};
  }
  if (complaint == complaints::ALIAS_NOT_FOUND && open_bracket) return {offset - 1, needs_quotes('*')};
  if (open_bracket) return explain_brackets(text, offset, *open_bracket);

  const WrittenLine line = take_apart(line_at(text, offset));
  if (const auto error = explain_invisible(text, line)) return *error;
  if (offset < offset_in(text, line.value) || offset == offset_in(text, line.content))
    return explain_layout(text, line, complaint);
  if (const auto error = explain_value(text, line.value, complaint)) return *error;
  return {offset, fmt::format("this is not valid YAML ({}); if the value is text, put it in quotes",
                              detail::excerpt(complaint))};
}

SyntaxError explain_missing_key(std::string_view text, std::size_t offset) {
  const WrittenLine line = take_apart(line_at(text, offset));
  if (const auto error = explain_invisible(text, line)) return *error;
  if (line.content.starts_with("```"))
    return {offset, "this is a Markdown code fence, not YAML; remove the line"};
  if (starts_with_word(line.content, "-") || text.substr(offset).starts_with('['))
    return {offset, "expected \"key: value\", but found a list; put the list under a key"};
  return {offset, "expected \"key: value\"; write a key, a colon and a space, or start a comment with #"};
}

}  // namespace jobkeel::yaml
