#pragma once

#include <functional>
#include <string>
#include <vector>

#include "yaml/source.hpp"

namespace jobkeel::yaml {

/// A key and its value as they were written.
struct Entry {
  Member member;
  bool merges = false;  ///< The key is `<<`, without quotes.
};

/// A map's members, with `<<` carried out. Of a repeated key it keeps the first and reports the others.
/// `path` names the map, and is called only for a problem.
std::vector<Member> resolve_entries(std::vector<Entry> entries, Source& source,
                                    const std::function<std::string()>& path);

}  // namespace jobkeel::yaml
