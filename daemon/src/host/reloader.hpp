#pragma once

#include <mutex>

#include "host/settings.hpp"
#include "jobkeel/daemon/detail/application.hpp"

namespace jobkeel::detail {

/// Checks a configuration against the application, and makes it the version in force.
class Reloader {
 public:
  Reloader(ConfigurationSources sources, const Application& app, const HostLog& log)
      : sources_(std::move(sources)), app_(app), log_(log, "host") {}

  /// Adds to the problems of `loaded` those that only the application can find.
  void begin_with(LoadedSettings& loaded);

  /// Reads the files again and applies the options. Blocks; any thread but the loop's may call it. Throws
  /// ConfigurationError, having changed nothing.
  void reload();

  CurrentConfiguration& current() { return current_; }

 private:
  std::shared_ptr<const HostConfiguration> bind(LoadedSettings& loaded) const;

  ConfigurationSources sources_;
  const Application& app_;
  NamedLogger log_;
  CurrentConfiguration current_;
  std::mutex mutex_;
  const Settings* at_start_ = nullptr;
};

}  // namespace jobkeel::detail
