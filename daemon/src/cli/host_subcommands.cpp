#include <malloc.h>

#include <csignal>
#include <cstdlib>

#include <fmt/format.h>

#include "cli/options.hpp"
#include "cli/output.hpp"
#include "host/host.hpp"
#include "host/signals.hpp"
#include "logging/daemon_log.hpp"
#include "logging/no_log.hpp"

namespace jobkeel::cli {
namespace {

/// A host that is never run.
struct Inspection {
  explicit Inspection(const Options& options)
      : loaded(options.sources), host(loaded, loop, log, options.configure, {}) {}

  detail::LoadedSettings loaded;
  EventLoop loop;
  detail::NoLog log;
  detail::Host host;
};

std::string action_text(const detail::WorkerSettings& worker) {
  if (worker.command) return "command: " + *worker.command;
  std::string line;
  for (const TextTemplate& argument : worker.run->arguments) line += ' ' + argument.to_string();
  return abridged("run:" + line);
}

std::string triggers_text(const detail::WorkerSettings& worker) {
  if (!worker.enabled) return "disabled";
  std::vector<std::string> triggers;
  if (worker.at_start) triggers.emplace_back("at start");
  if (worker.every) triggers.push_back("every " + format_duration(*worker.every));
  return triggers.empty() ? "on enqueue" : fmt::to_string(fmt::join(triggers, ", "));
}

/// Left alone, glibc raises both thresholds to fit the largest block freed so far, and a daemon keeps the
/// memory of its largest request for life.
void give_back_large_blocks() {
  constexpr int large = 2 << 20;
  ::mallopt(M_MMAP_THRESHOLD, large);
  ::mallopt(M_TRIM_THRESHOLD, large);
}

}  // namespace

int run(const Options& options) {
  give_back_large_blocks();
  EventLoop loop;
  detail::Signals signals(loop);
  const detail::LoadedSettings loaded(options.sources);
  detail::DaemonLog sink(loaded.settings.log.format);
  detail::Host host(loaded, loop, sink, options.configure, {.until_idle = options.until_idle});

  signals.listen([&host, log = NamedLogger(host.log(), "host"), stops = 0](int signal) mutable {
    if (signal == SIGHUP)
      return log.warn("SIGHUP is ignored; restart the daemon to apply a changed configuration");
    if (++stops == 1) return host.request_stop();
    if (stops == 2) log.warn("a second signal: cancelling what still runs");
    host.cancel();
  });

  const int code = host.run();
  if (host.abandoned_work()) {
    sink.flush();
    std::_Exit(code);
  }
  return code;
}

int check(const Options& options) {
  Inspection inspection(options);
  inspection.host.check();
  const detail::LoadedSettings& loaded = inspection.loaded;
  if (options.json) {
    print(to_json(loaded.settings));
    return 0;
  }

  Table summary;
  summary.add({{"ok", Colour::green}, loaded.file.string()});
  summary.add({{"state", Colour::dim}, loaded.state_folder().string()});
  summary.print();
  print("");
  Table workers({"WORKER", "RUNS", "ACTION"});
  for (const auto& [name, worker] : loaded.settings.workers)
    workers.add({name, triggers_text(worker), action_text(worker)});
  loaded.settings.workers.empty() ? print("no workers") : workers.print();
  return 0;
}

int graph(const Options& options) {
  Inspection inspection(options);
  // Drawn first, because the picture is most use when the graph is wrong.
  const ServiceGraph services = inspection.host.graph();
  print(options.graph_format == "dot" ? to_dot(services) : to_mermaid(services));
  inspection.host.check();
  return 0;
}

}  // namespace jobkeel::cli
