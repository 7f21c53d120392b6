#pragma once

#include "jobkeel/services/hosted_service.hpp"

namespace jobkeel {

/// Tells systemd when a `Type=notify` service is ready and when it is stopping. Without NOTIFY_SOCKET it
/// does nothing. `jobkeel::run` uses it; an embedded host does only if it is registered as the Platform.
class SystemdPlatform final : public Platform {
 public:
  void report_ready() override;
  void report_stopping() override;
};

}  // namespace jobkeel
