#pragma once

#include <string_view>

#include "jobkeel/services/problem.hpp"
#include "jobkeel/services/value.hpp"

// Each returns a layer that sets one value, or a null, which merges as nothing, after adding a problem.
namespace jobkeel::layers {

inline constexpr std::string_view variable_prefix = "JOBKEEL__";

/// For `JOBKEEL__LOG__LEVEL`. A variable cannot spell every key, so it takes the spelling that `base` has.
Value layer_from_variable(std::string_view name, std::string_view text, const Value& base,
                          Problems& problems);

/// For the argument of `--set log.level=debug`.
Value layer_from_flag(std::string_view assignment, Problems& problems);

}  // namespace jobkeel::layers
