#include <algorithm>

#include <fmt/format.h>

#include "operations/status.hpp"

namespace jobkeel::detail {
namespace {

void add_troubles_of_daemon(std::vector<Trouble>& troubles, const DaemonStatus& daemon) {
  for (const ServiceStatus& service : daemon.services) {
    if (service.state == ServiceState::failed || service.state == ServiceState::restarting)
      troubles.push_back(
          {fmt::format("the service {} has failed: {}", service.name, service.error.value_or(""))});
  }
  if (const auto& reload = daemon.refused_reload)
    troubles.push_back({"the last reload was refused: " + reload->error, reload->at});
  for (const StuckJob& job : daemon.stuck_jobs) {
    troubles.push_back({fmt::format("job {} of {} was told to stop, and its handler has not returned",
                                    job.job_id, job.worker),
                        job.told_to_stop_at});
  }
}

}  // namespace

std::vector<Trouble> troubles_in(const Status& status, std::optional<TimePoint> store_failing_since) {
  std::vector<Trouble> troubles;
  const std::vector<Node> nodes = status.cluster ? status.cluster->nodes : std::vector<Node>();
  if (status.daemon) {
    if (const auto& error = status.daemon->store_error)
      troubles.push_back({"the store is failing: " + *error, store_failing_since});
    add_troubles_of_daemon(troubles, *status.daemon);
  } else if (std::ranges::none_of(nodes, &Node::live)) {
    troubles.push_back({"no daemon is running"});
  }
  for (const Node& node : nodes) {
    if (!node.live)
      troubles.push_back({fmt::format("the node {} is lost", node.name), node.last_heartbeat_at});
  }
  for (const Health health :
       {Health::blocked, Health::failing, Health::late, Health::behind, Health::paused}) {
    for (const WorkerStatus& worker : status.workers) {
      if (worker.health != health) continue;
      troubles.push_back(
          {fmt::format("{} is {}: {}", worker.worker, name_of(health), worker.reason.value_or("")),
           worker.since, worker.worker});
    }
  }
  return troubles;
}

}  // namespace jobkeel::detail
