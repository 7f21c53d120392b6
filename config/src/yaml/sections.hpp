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

}  // namespace jobkeel::yaml
