#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "yaml/anchors.hpp"
#include "yaml/maps.hpp"
#include "yaml/source.hpp"

namespace jobkeel::yaml {

struct ParsedSection {
  std::vector<Entry> entries;
  std::optional<std::size_t> stopped_at;  ///< The offset of a syntax error.
};

/// Parses one section, which is a view of `source`'s text. It may use the anchors of the sections
/// before it, and adds its own. What has a syntax error is reported and left out.
/// `path` is empty at the top level.
ParsedSection parse_section(std::string_view section, Source& source, Anchors& anchors,
                            std::string_view path = {});

}  // namespace jobkeel::yaml
