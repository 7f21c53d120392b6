#include "store/postgres/rules.hpp"

#include <boost/algorithm/string/split.hpp>
#include <fmt/format.h>

#include "jobkeel/services/binding.hpp"

namespace jobkeel::postgres {
namespace {

struct SqlRules {
  std::map<std::string, detail::StoreRules::Followers> followers;
  std::map<std::string, std::vector<std::string>> tidied;
  std::vector<JobState> unkept;
  std::size_t max_followed = 0;
  std::vector<JobId> shallow_payloads;
  std::vector<JobId> shallow_results;
  std::optional<std::vector<std::string>> own;
  std::map<std::string, std::map<std::string, Json>> options;
};
BOOST_DESCRIBE_STRUCT(SqlRules, (),
                      (followers, tidied, unkept, max_followed, shallow_payloads, shallow_results, own,
                       options))

/// The server measures the depth of a smaller one quickly enough.
constexpr std::size_t min_large_document = 4096;

bool is_shallow(std::string_view document) {
  try {
    check_json(document, max_nesting - 1);
    return true;
  } catch (const JsonError&) {
    return false;
  }
}

/// As `fill_v2` takes it.
Json parts_json(const detail::TextTemplate& text) {
  std::vector<Json> parts;
  for (const detail::TextTemplate::Part& part : text.parts) {
    std::vector<std::string> path;
    if (!part.text.empty()) boost::split(path, part.text, [](char letter) { return letter == '.'; });
    parts.push_back({part.source == detail::TextTemplate::Source::text
                         ? fmt::format(R"({{"text":{}}})", to_json(part.text))
                         : fmt::format(R"({{"path":{}}})", to_json(path))});
  }
  return {to_json(parts)};
}

/// As `with_options_v2` takes them. The durations of a follower have no placeholders.
std::map<std::string, Json> options_json(detail::OptionTemplates templates) {
  std::map<std::string, Json> options;
  const auto add = [&](const char* name, const std::optional<detail::TextTemplate>& text) {
    if (text) options[name] = parts_json(*text);
  };
  add("group", templates.group);
  add("key", templates.key);
  add("unique", templates.unique);
  add("debounce", templates.debounce);
  add("priority", templates.priority);

  if (templates.debounce) templates.debounce->parts = {{.text = "any"}};
  const JobOptions constants = templates.best_for({"{}"});
  options["delay"] = {to_json(interval_text(constants.delay))};
  options["max_delay"] = {to_json(interval_text(constants.max_delay))};
  options["expires"] = {to_json(interval_text(constants.expires))};
  return options;
}

}  // namespace

std::optional<std::string> interval_text(std::optional<Duration> duration) {
  if (!duration) return std::nullopt;
  return fmt::format("{} microseconds", duration->count());
}

void note_shallow_payloads(std::vector<detail::ClaimedJob>& jobs, const detail::StoreRules& rules) {
  for (detail::ClaimedJob& job : jobs) {
    const auto is_followed = [&](JobState state) {
      return !rules.followers_of(job.lease.job.worker, state).empty();
    };
    job.lease.is_shallow = job.payload.size() >= min_large_document &&
                           std::ranges::any_of(detail::final_states, is_followed) && is_shallow(job.payload);
  }
}

std::string rules_json(const detail::StoreRules& rules, const std::set<std::string_view>* workers,
                       std::span<const detail::Outcome> outcomes) {
  const auto is_wanted = [workers](const std::string& worker) {
    return workers == nullptr || workers->contains(worker);
  };
  SqlRules sql{.max_followed = rules.max_followed()};
  if (workers == nullptr && !rules.workers.empty()) sql.own = rules.workers;
  for (const auto& [state, by_worker] : rules.followers) {
    for (const auto& [worker, followers] : by_worker) {
      if (!is_wanted(worker)) continue;
      sql.followers[std::string(detail::name_of(state))][worker] = followers;
      for (const std::string& follower : followers) {
        if (rules.options.contains(follower))
          sql.options[follower] = options_json(rules.options.at(follower));
      }
    }
  }
  for (const auto& [state, tidied] : rules.tidied) {
    for (const std::string& worker : tidied) {
      if (is_wanted(worker)) sql.tidied[std::string(detail::name_of(state))].push_back(worker);
    }
  }
  for (const JobState state : detail::final_states) {
    if (rules.keep.of(state) == Duration::zero()) sql.unkept.push_back(state);
  }
  for (const detail::Outcome& each : sql.followers.empty() ? outcomes.first(0) : outcomes) {
    const std::string& result = each.result.text;
    if (each.lease.is_shallow) sql.shallow_payloads.push_back(each.lease.job.job_id);
    if (result.size() >= min_large_document && is_shallow(result))
      sql.shallow_results.push_back(each.lease.job.job_id);
  }
  return to_json(sql);
}

bool has_sequel(const detail::StoreRules& rules, const std::string& worker, JobState state) {
  return !rules.followers_of(worker, state).empty() || rules.tidies(worker, state);
}

}  // namespace jobkeel::postgres
