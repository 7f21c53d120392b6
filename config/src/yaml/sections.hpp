#pragma once

#include <string_view>
#include <vector>

#include "yaml/source.hpp"

namespace jobkeel::yaml {

/// Cuts a file before each top-level key, and leaves out document marks and directives. YAML wants all that
/// continues a value indented, so indentation alone decides, and a mistake cannot reach past its section.
/// A file that is one `{…}` is one section.
///
/// Reports a second document, and a key that is indented less than the one before. Both are still returned.
std::vector<std::string_view> split_into_sections(Source& source);

/// Cuts a section's value before each of its own keys: `workers` into its workers. Returns nothing unless
/// the value is a map laid out in lines, and stops at a key that does not line up.
std::vector<std::string_view> split_into_subsections(std::string_view section);

}  // namespace jobkeel::yaml
