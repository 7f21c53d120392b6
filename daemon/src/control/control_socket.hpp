#pragma once

#include <filesystem>

#include "jobkeel/services/detail/file_descriptor.hpp"

/// The Unix socket in the state folder. A socket's address holds only 107 bytes, so these reach it through
/// an open descriptor of the folder, and the folder's path may have any length.

namespace jobkeel::detail {

/// For the holder of the state lock alone, because it replaces what a dead daemon left. Does not block.
FileDescriptor listen_on_control_socket(const std::filesystem::path& folder);

void remove_control_socket(const std::filesystem::path& folder);

/// None if no daemon is listening.
FileDescriptor connect_to_control_socket(const std::filesystem::path& folder);

}  // namespace jobkeel::detail
