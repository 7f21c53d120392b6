#include "yaml/maps.hpp"

#include <span>
#include <unordered_map>

#include <fmt/format.h>

#include "jobkeel/services/detail/text.hpp"

namespace jobkeel::yaml {
namespace {

/// What a `<<` merges: its value, or the items of its list.
std::span<Value> merged_values(Value& value) {
  return value.kind == Value::Kind::list ? std::span(value.items) : std::span(&value, 1);
}

}  // namespace

std::vector<Member> resolve_entries(std::vector<Entry> entries, Source& source,
                                    const std::function<std::string()>& path) {
  // Written keys claim their names first, so that they win wherever the `<<` stands.
  std::unordered_map<std::string, const Member*> owners;
  for (const auto& [member, merges] : entries) {
    const auto [owner, is_new] = owners.emplace(member.key, &member);
    if (is_new) continue;
    source.report(
        {member.location, path(),
         fmt::format(
             "the key {} is on line {} and again on line {}; {}", detail::in_quotes(member.key),
             owner->second->location.line, member.location.line,
             merges ? "merge several maps with <<: [*first, *second]" : "keep one, or rename the other")});
  }

  std::vector<Member> members;
  members.reserve(entries.size());
  const auto keep_if_owner = [&](Member& member) {
    if (owners.try_emplace(member.key, &member).first->second == &member)
      members.push_back(std::move(member));
  };
  for (auto& [member, merges] : entries) {
    if (!merges) {
      keep_if_owner(member);
      continue;
    }
    for (Value& merged : merged_values(member.value)) {
      if (merged.kind != Value::Kind::map)
        source.report({member.location, path(), "<< takes a map or a list of maps, as in <<: *defaults"});
      for (Member& inherited : merged.members) keep_if_owner(inherited);
    }
  }
  return members;
}

}  // namespace jobkeel::yaml
