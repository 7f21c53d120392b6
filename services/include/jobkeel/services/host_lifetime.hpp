#pragma once

#include <mutex>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include <boost/describe/class.hpp>
#include <boost/describe/enum.hpp>

#include "jobkeel/services/logger.hpp"

namespace jobkeel {

enum class ServiceState { starting, running, restarting, stopping, stopped, failed };
BOOST_DESCRIBE_ENUM(ServiceState, starting, running, restarting, stopping, stopped, failed)

struct ServiceStatus {
  std::string name;
  ServiceState state = ServiceState::starting;
  std::optional<std::string> error;  ///< Its latest failure, even if it has recovered since.
};
BOOST_DESCRIBE_STRUCT(ServiceStatus, (), (name, state, error))

/// How a host's services ask it to stop and tell how they are. A singleton; any thread may call it.
class HostLifetime {
 public:
  explicit HostLifetime(const HostLog& log) : log_(log, "host"), started_at_(log.clock.now()) {}

  TimePoint started_at() const { return started_at_; }

  /// Begins a clean stop, as SIGTERM does.
  void request_stop() { stopping_.request_stop(); }
  std::stop_token stopping() const { return stopping_.get_token(); }

  /// Logs the cause and stops the host, which then exits with 1.
  void report_fault(std::string_view service, std::string_view cause);
  bool faulted() const;

  /// A service that has failed or stopped stays so.
  void report_state(std::string_view service, ServiceState state, std::optional<std::string> error = {});
  std::vector<ServiceStatus> services() const;

 private:
  NamedLogger log_;
  TimePoint started_at_;
  std::stop_source stopping_;
  mutable std::mutex mutex_;
  std::vector<ServiceStatus> services_;
};

}  // namespace jobkeel
