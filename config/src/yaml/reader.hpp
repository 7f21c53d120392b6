#pragma once

#include <string>
#include <string_view>

#include "jobkeel/services/problem.hpp"
#include "jobkeel/services/value.hpp"

namespace jobkeel::yaml {

struct Document {
  Value root;  ///< Always a map. It lacks the top-level sections that have a syntax error, and no others.
  Problems problems;
};

/// Reads a YAML file's bytes. Locations get `name` as their source. Bad input never throws.
Document read(std::string_view bytes, std::string name);

}  // namespace jobkeel::yaml
