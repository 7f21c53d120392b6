#pragma once

#include <string>
#include <vector>

#include "container/registry.hpp"
#include "jobkeel/services/container/detail/node.hpp"

namespace jobkeel::detail::di {

/// The longest of the node's signatures that can be supplied. Failing that, the one that lacks least, so that
/// planning it reports the gaps that are easiest to fill. Adds to `problems` if the choice is in doubt.
const Signature& choose_signature(const Node& node, const Registry& registry,
                                  std::vector<std::string>& problems);

/// Whether this is the parameter through which a decorator receives what it wraps.
bool takes_inner(const Dependency& wanted, const Registration& decorator);

}  // namespace jobkeel::detail::di
