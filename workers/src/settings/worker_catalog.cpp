#include "jobkeel/workers/detail/worker_catalog.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "jobkeel/services/detail/command_catalog.hpp"
#include "jobkeel/services/detail/text.hpp"
#include "jobkeel/services/errors.hpp"

namespace jobkeel::detail {

const WorkerSettings& WorkerCatalog::at(std::string_view worker) const {
  if (const auto found = all().find(worker); found != all().end()) return found->second;
  std::vector<std::string_view> names;
  for (const auto& [name, settings] : all()) names.emplace_back(name);
  throw InvalidCommand(fmt::format("unknown worker {}; {}", in_quotes(worker), spelling_hint(worker, names)));
}

void WorkerCatalog::check(std::span<const NewJob> jobs) const {
  for (std::size_t i = 0; i < jobs.size(); ++i) {
    at(jobs[i].worker);
    if (const auto problem = payload_problem(jobs[i].payload.text, sections_.store.max_payload)) {
      throw InvalidCommand(jobs.size() == 1 ? *problem
                                            : fmt::format("job {} of {}: {}", i + 1, jobs.size(), *problem));
    }
  }
}

std::optional<std::string> payload_problem(std::string_view payload, ByteSize limit) {
  if (payload.size() > limit.bytes)
    return fmt::format("the payload is over the limit of {} (store.max_payload)", limit.to_string());
  try {
    check_json(payload);
    return std::nullopt;
  } catch (const JsonError& error) {
    if (!is_utf8(payload)) return "the payload is not in UTF-8; save it as UTF-8";
    return fmt::format("the payload is {}", error.what());
  }
}

Action action_of(const WorkerSettings& worker, const CommandCatalog& commands) {
  if (worker.command) return {commands.find(*worker.command, Reach::workers)};
  return {commands.find("run", Reach::configuration), static_cast<const RunProgram&>(worker)};
}

void check_actions(const WorkerSections& sections, const Value& root, const CommandCatalog& commands,
                   Problems& problems) {
  const Value* written = root.find("workers");
  if (written == nullptr) return;
  for (const Member& member : written->members) {
    const auto& name = sections.workers.at(member.key).command;
    const std::string path = fmt::format("workers.{}.command", printable(member.key));
    if (!name || commands.find(*name, Reach::workers) != nullptr ||
        std::ranges::count(problems, path, &Problem::path) > 0)
      continue;

    const bool looks_like_program = *name == "run" || name->find_first_of(" /") != std::string::npos;
    const std::string hint = looks_like_program ? "to run a program, write run: instead of command:"
                                                : spelling_hint(*name, commands.names(Reach::workers));
    problems.push_back({member.value.find("command")->location, path,
                        fmt::format("unknown command {}; {}", in_quotes(*name), hint)});
  }
}

}  // namespace jobkeel::detail
