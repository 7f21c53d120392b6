#pragma once

#include <filesystem>

#include "control/protocol.hpp"

namespace jobkeel::detail {

/// Reaches the daemon of a state folder through its control socket, with a connection for each request.
class SocketTransport final : public Transport {
 public:
  explicit SocketTransport(std::filesystem::path folder) : folder_(std::move(folder)) {}

  Answer send(const Request& request) override;

 private:
  std::filesystem::path folder_;
};

}  // namespace jobkeel::detail
