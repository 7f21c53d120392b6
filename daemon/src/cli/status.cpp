#include <algorithm>

#include <fmt/format.h>

#include "cli/operator.hpp"
#include "cli/options.hpp"
#include "cli/output.hpp"

namespace jobkeel::cli {
namespace {

void print_daemon(const std::optional<detail::DaemonStatus>& daemon) {
  Table table;
  if (!daemon) {
    table.add({"daemon", {"not running", Colour::yellow}});
    return table.print();
  }
  table.add({"daemon", daemon->stopping ? Cell("stopping", Colour::yellow) : Cell("running", Colour::green),
             fmt::format("pid {}, version {}, up {}", daemon->pid, daemon->version,
                         format_roughly(Clock().now() - daemon->started_at))});
  for (const ServiceStatus& service : daemon->services) {
    if (!service.error) continue;
    const Colour colour = service.state == ServiceState::running ? Colour::green : Colour::red;
    table.add({service.name,
               {std::string(detail::name_of(service.state)), colour},
               "last error: " + *service.error});
  }
  table.print();
}

void print_workers(const std::vector<detail::WorkerStatus>& workers) {
  std::vector<std::string> states;
  std::vector<std::string> headings{"WORKER"};
  for (const std::string_view name : detail::enum_names<JobState>) {
    std::string state(name);
    const bool rare = state == "waiting" || state == "cancelled";
    if (rare && std::ranges::none_of(workers, [&](const auto& worker) { return worker.jobs.at(state) > 0; }))
      continue;
    states.push_back(state);
    std::ranges::transform(state, state.begin(), [](char c) { return static_cast<char>(c - 'a' + 'A'); });
    headings.push_back(state);
  }

  Table table(headings);
  for (const detail::WorkerStatus& worker : workers) {
    std::vector<Cell> row{worker.worker};
    for (const std::string& state : states) {
      const std::int64_t count = worker.jobs.at(state);
      row.emplace_back(std::to_string(count), count == 0        ? Colour::dim
                                              : state == "dead" ? Colour::red
                                                                : Colour::plain);
    }
    if (worker.state == detail::WorkerState::disabled) row.emplace_back("disabled", Colour::yellow);
    if (worker.state == detail::WorkerState::unconfigured)
      row.emplace_back("not in the configuration", Colour::yellow);
    table.add(std::move(row));
  }
  table.print();
}

}  // namespace

int status(const Options& options) {
  const detail::Status now = Operator(options).execute(detail::GetStatus{});
  if (options.json) {
    print(to_json(now));
    return 0;
  }
  print_daemon(now.daemon);
  print("");
  now.workers.empty() ? print("no workers") : print_workers(now.workers);
  return 0;
}

}  // namespace jobkeel::cli
