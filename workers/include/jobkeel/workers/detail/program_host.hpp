#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "jobkeel/services/time.hpp"

namespace jobkeel::detail {

using Environment = std::map<std::string, std::string, std::less<>>;

/// What every program takes from the host that runs it.
struct ProgramHost {
  std::filesystem::path directory;  ///< Where relative paths start.
  Environment environment;
  Duration kill_after;
  std::filesystem::path ledger_file;
};

}  // namespace jobkeel::detail
