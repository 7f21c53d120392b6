#pragma once

#include <cstddef>
#include <string>

#include "yaml/source.hpp"

// Mistakes that can come to light in more than one way, and should read the same in each.
namespace jobkeel::yaml {

/// The message for a value that was meant as text, but starts with a character that YAML reserves.
std::string needs_quotes(char first);

SyntaxError unquoted_placeholder(std::size_t offset);
SyntaxError open_quote(std::size_t offset);
SyntaxError curly_quote(std::size_t offset);
SyntaxError false_space(std::size_t offset);
SyntaxError nested_too_deeply(std::size_t offset);

}  // namespace jobkeel::yaml
