#include "jobkeel/services/host_lifetime.hpp"

#include <algorithm>

namespace jobkeel {

void HostLifetime::report_fault(std::string_view service, std::string_view cause) {
  log_.error("{} failed: {}", service, cause);
  report_state(service, ServiceState::failed, std::string(cause));
  request_stop();
}

bool HostLifetime::faulted() const {
  const std::lock_guard lock(mutex_);
  return std::ranges::count(services_, ServiceState::failed, &ServiceStatus::state) > 0;
}

void HostLifetime::report_state(std::string_view service, ServiceState state,
                                std::optional<std::string> error) {
  const std::lock_guard lock(mutex_);
  auto status = std::ranges::find(services_, service, &ServiceStatus::name);
  if (status == services_.end()) status = services_.insert(status, {.name = std::string(service)});
  const bool ended = status->state == ServiceState::failed || status->state == ServiceState::stopped;
  if (ended && state != ServiceState::failed) return;
  // A work loop can fail before the host has heard that its start went well.
  if (status->state == ServiceState::restarting && state == ServiceState::running) return;
  status->state = state;
  if (error) status->error = std::move(error);
}

std::vector<ServiceStatus> HostLifetime::services() const {
  const std::lock_guard lock(mutex_);
  return services_;
}

}  // namespace jobkeel
