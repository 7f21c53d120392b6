#include "cli/operator.hpp"

#include <algorithm>

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/use_future.hpp>

#include "cli/output.hpp"
#include "control/control_client.hpp"
#include "host/state_folder.hpp"
#include "jobkeel/services/detail/command_bus.hpp"
#include "jobkeel/services/errors.hpp"
#include "logging/no_log.hpp"
#include "operations/registration.hpp"

namespace jobkeel::cli {
namespace {

/// A mistake elsewhere must not keep anyone from the jobs. But one that may have hidden `host.state_dir`
/// must not send a job to a new store that no daemon will open; a store that exists settles the doubt.
void tolerate_problems(const detail::LoadedSettings& loaded) {
  if (loaded.problems.empty()) return;
  const auto may_hide_folder = [](const Problem& problem) {
    return problem.path.empty() || problem.path == "host";
  };
  if (std::ranges::any_of(loaded.problems, may_hide_folder) &&
      !std::filesystem::exists(detail::store_file(loaded.state_folder()))) {
    loaded.refuse_problems();
  }
  print_error("warning: the daemon would not start with this configuration:\n" + report(loaded.problems));
}

bool may_hide_workers(const Problem& problem) { return problem.path.empty() || problem.path == "workers"; }

}  // namespace

/// The operations' own services and nothing else: never the application's.
class Operator::InProcess {
 public:
  explicit InProcess(const detail::Settings& settings) : provider_(build(settings)) {}

  std::string execute(std::string_view name, const std::string& json) {
    const WorkItem item{.payload = json};
    const std::any from_payload;
    auto& bus = provider_.get<detail::CommandBus>();
    auto result = asio::co_spawn(
        loop_.context(),
        bus.async_execute(*commands_.find(name, detail::Reach::control_socket), from_payload, item),
        asio::use_future);
    loop_.context().restart();
    loop_.context().run();
    return result.get().text;
  }

 private:
  ServiceProvider build(const detail::Settings& settings) {
    ServiceCollection services;
    detail::add_operations(services, commands_, {settings, loop_, log_});
    return services.build();
  }

  EventLoop loop_;
  Clock clock_;
  detail::NoLog sink_;
  HostLog log_{sink_, clock_};
  detail::CommandCatalog commands_;
  ServiceProvider provider_;
};

Operator::Operator(const ConfigurationSources& sources) : loaded_(sources), folder_(loaded_.state_folder()) {}

Operator::~Operator() = default;

std::string Operator::execute(std::string_view name, const std::string& json) {
  if (auto result = detail::call_daemon(folder_, name, json)) return std::move(*result);

  if (!in_process_) {
    tolerate_problems(loaded_);
    in_process_ = std::make_unique<InProcess>(loaded_.settings);
  }
  try {
    std::string result = in_process_->execute(name, json);
    if (name == detail::Enqueue::name) wake_new_daemon();
    return result;
  } catch (const InvalidCommand& error) {
    if (std::ranges::none_of(loaded_.problems, may_hide_workers)) throw;
    throw detail::ConfigurationError(std::string(error.what()) +
                                     "\nthe mistake above may be the cause; mend it first");
  }
}

/// One that has started since we looked may already have found the queue empty.
void Operator::wake_new_daemon() const {
  try {
    detail::call_daemon(folder_, detail::Wake::name, "{}");
  } catch (const std::runtime_error&) {
    // Ignored: that daemon is going again, and the next one looks at the whole store.
  }
}

}  // namespace jobkeel::cli
