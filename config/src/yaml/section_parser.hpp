#pragma once

#include <string_view>
#include <vector>

#include "yaml/anchors.hpp"
#include "yaml/maps.hpp"
#include "yaml/source.hpp"

namespace jobkeel::yaml {

/// Parses one top-level section, which is a view of `source`'s text. It may use the anchors of the sections
/// before it, and adds its own. What has a syntax error is reported and left out.
std::vector<Entry> parse_section(std::string_view section, Source& source, Anchors& anchors);

}  // namespace jobkeel::yaml
