#include "jobkeel/services/detail/hosted_catalog.hpp"

#include <algorithm>

#include "jobkeel/services/detail/random_id.hpp"
#include "jobkeel/services/detail/work_runner.hpp"

namespace jobkeel::detail {
namespace {

/// Runs a function as a work item, in its place among the hosted services.
class Hook final : public HostedService {
 public:
  Hook(HostedCatalog::Moment moment, Pipeline pipeline, WorkRunner& runner)
      : moment_(moment), pipeline_(std::move(pipeline)), runner_(runner) {}

  asio::awaitable<void> start(std::stop_token stop) override {
    return run_at(HostedCatalog::Moment::start, std::move(stop));
  }
  asio::awaitable<void> stop(std::stop_token cancel) override {
    // The host leaves a service's stop to heed the token itself, but a hook is cancelled like any handler.
    return runner_.loop().async_run_to_end(run_at(HostedCatalog::Moment::stop, cancel), cancel);
  }

 private:
  asio::awaitable<void> run_at(HostedCatalog::Moment moment, std::stop_token stop) {
    if (moment != moment_) co_return;
    const std::string correlation_id = random_id();
    const Work work{&pipeline_};
    WorkItem item{.correlation_id = correlation_id, .stop = stop, .stop_reason = StopReason::shutdown};
    co_await runner_.async_run(work, item);
  }

  HostedCatalog::Moment moment_;
  Pipeline pipeline_;
  WorkRunner& runner_;
};

}  // namespace

void HostedCatalog::add_hook(Moment moment, std::string name, Routine routine) {
  // Several may come from one line, as in a loop.
  const auto namesakes = std::ranges::count_if(entries_, [&](const Entry& entry) {
    return entry.name == name || entry.name.starts_with(name + " (");
  });
  if (namesakes > 0) name += " (" + std::to_string(namesakes + 1) + ")";

  Pipeline pipeline{name, {{.routine = std::move(routine)}}};
  entries_.push_back({std::move(name), {}, [moment, pipeline = std::move(pipeline)](Resolver& root) {
                        return std::make_shared<Hook>(moment, pipeline, root.get<WorkRunner>());
                      }});
}

void HostedCatalog::add(Entry entry) {
  const auto earlier = std::ranges::find(entries_, entry.name, &Entry::name);
  if (earlier == entries_.end()) return entries_.push_back(std::move(entry));
  if (entry.type.empty() || earlier->type != entry.type)
    throw ServiceGraphError({"two hosted services are named \"" + entry.name + "\"\n  rename one"});
}

}  // namespace jobkeel::detail
