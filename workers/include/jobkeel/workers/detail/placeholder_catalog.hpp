#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

namespace jobkeel {

class Resolver;

namespace detail {

/// The application's sources of placeholders, by name. Each asks a service in the job's scope for a field.
struct PlaceholderCatalog {
  std::map<std::string, std::optional<std::string> (*)(Resolver& scope, std::string_view field), std::less<>>
      sources;
};

}  // namespace detail
}  // namespace jobkeel
