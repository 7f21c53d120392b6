#include "yaml/mistakes.hpp"

#include <string_view>

#include <fmt/format.h>

namespace jobkeel::yaml {
namespace {

std::string_view meaning_of(char first) {
  switch (first) {
    case '[': return "starts a list";
    case '{': return "starts a map";
    case '*': return "starts an alias";
    case '&': return "starts an anchor";
    case '!': return "starts a tag";
    case '-': return "starts a list item";
    case '|':
    case '>': return "starts a block of text on the lines below";
    default: return "is reserved";
  }
}

}  // namespace

std::string needs_quotes(char first) {
  return fmt::format("in YAML a leading {} {}; put the whole value in quotes", first, meaning_of(first));
}

SyntaxError unquoted_placeholder(std::size_t offset) {
  return {offset,
          "in YAML a leading {{ starts a map; put the whole value in quotes, as in \"{{ env.HOME }}\""};
}

SyntaxError open_quote(std::size_t offset) {
  return {offset, "this quote is never closed; close it, or indent the lines that continue it"};
}

SyntaxError curly_quote(std::size_t offset) {
  return {offset,
          "a curly quote does not quote in YAML; use straight quotes (\" or ') instead, or around it"};
}

SyntaxError false_space(std::size_t offset) {
  return {offset,
          "there is a non-breaking or invisible space here, as web pages have; retype it as an "
          "ordinary space, or put the value in quotes to keep it"};
}

SyntaxError nested_too_deeply(std::size_t offset) {
  return {offset, fmt::format("lists and maps nest deeper than the limit of {} levels", max_nesting)};
}

}  // namespace jobkeel::yaml
