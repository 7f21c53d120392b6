#include "jobkeel/services/host_lifetime.hpp"

#include <algorithm>

#include "jobkeel/services/detail/text.hpp"

namespace jobkeel {

void HostLifetime::report_fault(std::string_view service, std::exception_ptr cause) {
  const std::string message = detail::message_of(cause);
  log_.error("{} failed: {}", service, message);
  {
    const std::lock_guard lock(mutex_);
    status_of(service) = {std::string(service), ServiceState::failed, message};
    faults_.push_back(std::move(cause));
  }
  request_stop();
}

std::vector<std::exception_ptr> HostLifetime::faults() const {
  const std::lock_guard lock(mutex_);
  return faults_;
}

std::vector<ServiceStatus> HostLifetime::services() const {
  const std::lock_guard lock(mutex_);
  return services_;
}

void HostLifetime::move_service(std::string_view service, ServiceState from, ServiceState to,
                                std::optional<std::string> error) {
  const std::lock_guard lock(mutex_);
  ServiceStatus& status = status_of(service);
  if (status.state != from) return;
  status.state = to;
  if (error) status.error = std::move(error);
}

ServiceStatus& HostLifetime::status_of(std::string_view service) {
  const auto status = std::ranges::find(services_, service, &ServiceStatus::name);
  return status != services_.end() ? *status
                                   : services_.emplace_back(ServiceStatus{.name = std::string(service)});
}

void HostLifetime::announce(detail::Listeners& listeners) {
  try {
    listeners.notify();
  } catch (...) {
    log_.error("a listener failed: {}", detail::message_of(std::current_exception()));
  }
}

}  // namespace jobkeel
