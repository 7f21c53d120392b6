#include "container/root.hpp"

#include <cstdio>
#include <string>
#include <unordered_set>
#include <utility>

#include "container/messages.hpp"
#include "jobkeel/services/container/errors.hpp"

namespace jobkeel::detail::di {

Root::Root(std::vector<Registration> registrations, ReportWarning report_warning)
    : registry_(std::move(registrations)), report_warning_(std::move(report_warning)) {
  if (auto problems = planner_.plan_registrations(); !problems.empty()) {
    throw ServiceGraphError(std::move(problems));
  }
}

[[gnu::cold]] void Root::destroy() { delete this; }

void Root::throw_ended() { throw ServiceError("the service provider has ended"); }

const Node& Root::plan_and_remember(const Dependency& wanted, const ServiceKey* key) {
  const std::lock_guard lock(planning_mutex_);
  if (const Node* const known = cache_.find(&wanted, key)) return *known;
  const Node& node = planner_.plan_lookup(wanted, key == nullptr ? ServiceKey() : *key);
  // Keys may come from outside the program, so those that find nothing must not pile up.
  if (key == nullptr || !planner_.is_nothing(node)) cache_.insert(&wanted, key, node);
  return node;
}

const Node& Root::plan_and_remember(const Recipe& call) {
  const std::lock_guard lock(planning_mutex_);
  if (const Node* const known = cache_.find(&call, nullptr)) return *known;
  const Node& node = planner_.plan_call(call);
  cache_.insert(&call, nullptr, node);
  return node;
}

void Root::construct_singletons() {
  std::vector<const Node*> wanted;
  {
    const std::lock_guard lock(planning_mutex_);
    for (const Node& node : planner_.nodes()) {
      wanted.insert(wanted.end(), node.dependencies.begin(), node.dependencies.end());
    }
    const std::size_t planned = planner_.nodes().size();
    for (std::size_t i = 0; i != planned; ++i) {
      const Node& node = planner_.nodes()[i];
      if (!node.has_role(Registration::Role::service) || node.lifetime != Lifetime::singleton ||
          node.key != ServiceKey())
        continue;
      wanted.push_back(&planner_.plan_lookup(
          {.kind = Dependency::Kind::optional, .service = node.recipe->service, .read_only = true}, {}));
    }
  }
  std::unordered_set<const Node*> tried;
  for (const Node* const node : wanted) {
    if (node->kind != Node::Kind::service || node->lifetime != Lifetime::singleton ||
        !tried.insert(node).second)
      continue;
    try {
      singletons_.obtain<Owner::Place::root>(*node);
    } catch (...) {
      warn_of_failure(std::current_exception(),
                      "constructing " + service_name(node->recipe->service, node->key));
    }
  }
}

void Root::warn(std::string_view message) const noexcept {
  try {
    if (report_warning_) return report_warning_(message);
  } catch (...) {
    // Ignored: the warning goes to standard error after all.
  }
  std::fprintf(stderr, "jobkeel: %.*s\n", static_cast<int>(message.size()), message.data());
}

void Root::warn_of_failure(const std::exception_ptr& failure, std::string_view of) const noexcept {
  try {
    std::rethrow_exception(failure);
  } catch (const std::exception& error) {
    warn(std::string(of) + " failed: " + error.what());
  } catch (...) {
    warn(std::string(of) + " failed with an exception that is not a std::exception");
  }
}

}  // namespace jobkeel::detail::di
