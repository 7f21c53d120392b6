#include "host/settings.hpp"

#include <algorithm>

#include "host/state_folder.hpp"
#include "jobkeel/systemd/detail/variables.hpp"

namespace jobkeel::detail {
namespace {

const Value* written_state_dir(const Value& root) {
  const Value* host = root.find("host");
  return host != nullptr ? host->find("state_dir") : nullptr;
}

std::filesystem::path default_state_folder(const std::filesystem::path& file, const std::string& program) {
  return file.lexically_normal().string().starts_with("/etc/") ? "/var/lib/" + program : "state";
}

}  // namespace

void HostSettings::check(Reader& reader, const Value& source) const {
  const Value* written = source.find("state_dir");
  if (state_dir.empty() && written != nullptr && written->kind != Value::Kind::null) {
    reader.fail_member(source, "state_dir", "expected a folder, found empty text");
  }
  if (state_dir.starts_with('~'))
    reader.fail_member(source, "state_dir", "only a shell expands ~; write {{ env.HOME }} instead");
}

LoadedSettings::LoadedSettings(const ConfigurationSources& sources,
                               const std::vector<std::string>& job_sources)
    : Configuration(load_configuration(sources)),
      variables(sources.environment),
      fill(constant_filler(variables, job_sources)) {
  apply_defaults(root);
  Reader(problems, fill, job_sources).read(root, settings);

  std::string& state_dir = settings.host.state_dir;
  if (state_dir.empty()) state_dir = default_state_folder(file, sources.program);
  state_dir = file.parent_path() / state_dir;
}

std::filesystem::path LoadedSettings::state_folder() const {
  const auto hides_it = [](const Problem& problem) { return problem.path == "host.state_dir"; };
  if (file.empty() || std::ranges::any_of(problems, hides_it)) refuse_problems();
  return settings.host.state_dir;
}

ProgramHost LoadedSettings::program_host() const {
  ProgramHost host{file.parent_path(), variables, settings.host.kill_after,
                   ledger_file(settings.host.state_dir)};
  for (const std::string_view name : systemd::private_variables) host.environment.erase(std::string(name));

  // So that `jobkeel enqueue` in a job reaches this daemon, even if a flag has moved its state folder.
  host.environment["JOBKEEL_CONFIG"] = file;
  if (const Value* state_dir = written_state_dir(root);
      state_dir != nullptr && state_dir->location.line == 0) {
    host.environment["JOBKEEL__HOST__STATE_DIR"] = settings.host.state_dir;
  }
  return host;
}

void LoadedSettings::refuse_problems() const {
  if (!problems.empty()) throw ConfigurationError(report(problems));
}

}  // namespace jobkeel::detail
