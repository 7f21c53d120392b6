#include "container/root.hpp"

#include <cstdio>
#include <string>
#include <utility>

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

void Root::warn(std::string_view message) const noexcept {
  try {
    if (report_warning_) return report_warning_(message);
  } catch (...) {
    // Ignored: the warning goes to standard error after all.
  }
  std::fprintf(stderr, "jobkeel: %.*s\n", static_cast<int>(message.size()), message.data());
}

void Root::warn_of_failure(const std::exception_ptr& failure) const noexcept {
  try {
    std::rethrow_exception(failure);
  } catch (const std::exception& error) {
    warn(std::string("disposal failed: ") + error.what());
  } catch (...) {
    warn("disposal failed with an exception that is not a std::exception");
  }
}

}  // namespace jobkeel::detail::di
