#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace jobkeel::detail {

/// Has the daemon of that state folder execute a command, and returns the result or throws the daemon's
/// error. Returns nothing, having sent nothing, if no daemon is up. Blocks.
std::optional<std::string> call_daemon(const std::filesystem::path& folder, std::string_view command,
                                       std::string_view json);

}  // namespace jobkeel::detail
