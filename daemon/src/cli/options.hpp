#pragma once

#include <functional>
#include <optional>
#include <stdexcept>
#include <string>

#include "jobkeel/config/configuration.hpp"
#include "jobkeel/services/log_record.hpp"

namespace jobkeel {
class HostBuilder;
}

namespace jobkeel::cli {

/// The exit code is 2.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// What the command line said. Each subcommand reads the members that it has flags for.
struct Options {
  ConfigurationSources sources;
  std::function<void(HostBuilder&)> configure;
  bool json = false;
  bool until_idle = false;
  bool lines = false;
  std::string graph_format = "dot";
  std::optional<std::string> worker;
  std::string command;
  std::optional<std::string> payload;
  std::optional<std::string> state;
  std::optional<std::string> since;
  std::optional<JobId> id;
  std::int64_t limit = 50;
};

/// Returns the exit code, or throws.
using Subcommand = int (*)(const Options&);

int run(const Options& options);
int check(const Options& options);
int graph(const Options& options);
int call(const Options& options);
int enqueue(const Options& options);
int status(const Options& options);
int jobs(const Options& options);
int show(const Options& options);
int logs(const Options& options);

/// Fills `options`, and returns the subcommand; or null, having printed the help or the version.
Subcommand parse_arguments(int argc, char** argv, Options& options);

}  // namespace jobkeel::cli
