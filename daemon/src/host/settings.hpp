#pragma once

#include <filesystem>
#include <stdexcept>

#include "jobkeel/config/configuration.hpp"
#include "jobkeel/workers/detail/program_host.hpp"
#include "jobkeel/workers/detail/worker_settings.hpp"
#include "logging/log_settings.hpp"

namespace jobkeel::detail {

struct HostSettings {
  std::string state_dir;
  Duration shutdown_timeout = std::chrono::seconds(30);
  Duration kill_after = std::chrono::seconds(5);

  void check(Reader& reader, const Value& source) const;
};
BOOST_DESCRIBE_STRUCT(HostSettings, (), (state_dir, shutdown_timeout, kill_after))

/// Every key of the configuration.
struct Settings : WorkerSections {
  HostSettings host;
  LogSettings log;
  std::map<std::string, std::string> services;
};
BOOST_DESCRIBE_STRUCT(Settings, (WorkerSections), (host, log, services))

/// Its message is the whole report. The exit code is 78.
class ConfigurationError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The configuration, read as far as it can be: a mistake in one key leaves the others usable.
struct LoadedSettings : Configuration {
  explicit LoadedSettings(const ConfigurationSources& sources);

  /// Absolute. Throws ConfigurationError if a mistake hides it.
  std::filesystem::path state_folder() const;

  ProgramHost program_host() const;

  /// Throws ConfigurationError if there are any.
  void refuse_problems() const;

  Settings settings;
  Environment variables;
};

}  // namespace jobkeel::detail
