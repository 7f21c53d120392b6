#include "jobkeel/services/detail/command_catalog.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace jobkeel::detail {

void CommandCatalog::add(CommandType type) {
  if (std::ranges::count(types_, type.name, &CommandType::name) > 0) {
    throw ServiceGraphError({fmt::format(
        "two commands are named \"{}\"\n  a job finds its handler by that name, so rename one", type.name)});
  }
  types_.push_back(std::move(type));
}

const CommandType* CommandCatalog::find(std::string_view name, Reach reach) const {
  const auto found = std::ranges::find(types_, name, &CommandType::name);
  return found != types_.end() && found->reach == reach ? &*found : nullptr;
}

std::vector<std::string_view> CommandCatalog::names(Reach reach) const {
  std::vector<std::string_view> names;
  for (const CommandType& type : types_) {
    if (type.reach == reach) names.emplace_back(type.name);
  }
  return names;
}

}  // namespace jobkeel::detail
