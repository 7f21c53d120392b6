#pragma once

#include <string_view>

namespace jobkeel {

enum class Lifetime {
  singleton,  ///< One object, owned by the provider.
  scoped,     ///< One object in each scope, owned by that scope.
  transient,  ///< A new object for each use, owned by the scope or provider that made it.
};

constexpr std::string_view to_string(Lifetime lifetime) {
  switch (lifetime) {
    case Lifetime::singleton: return "singleton";
    case Lifetime::scoped: return "scoped";
    case Lifetime::transient: return "transient";
  }
  return {};
}

}  // namespace jobkeel
