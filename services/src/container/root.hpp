#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <string_view>
#include <vector>

#include "container/plan_cache.hpp"
#include "container/planner.hpp"
#include "container/registry.hpp"
#include "container/singleton_gate.hpp"
#include "jobkeel/services/container/scope.hpp"

namespace jobkeel::detail::di {

/// All that a provider shares with its scopes. Any thread may use it.
class Root {
 public:
  using ReportWarning = std::function<void(std::string_view)>;

  /// Throws ServiceGraphError. The root lasts until `release`, and after that for as long as a scope does.
  static Root& open(std::vector<Registration> registrations, ReportWarning report_warning);
  void release() noexcept;

  /// For a new scope. Throws ServiceError once the provider has ended.
  std::shared_ptr<Root> share() const {
    if (singletons_.has_ended()) throw_ended();
    return self_;
  }

  [[noreturn]] static void throw_ended();

  /// Takes a lock only the first time that it sees a request. `key` is null when there is none.
  const Node& plan_for(const Dependency& wanted, const ServiceKey* key) {
    const Node* const known = cache_.find(&wanted, key);
    return known != nullptr ? *known : plan_and_remember(wanted, key);
  }

  const Node& plan_for(const Recipe& call) {
    const Node* const known = cache_.find(&call, nullptr);
    return known != nullptr ? *known : plan_and_remember(call);
  }

  void warn(std::string_view message) const noexcept;

  const Registry& registry() const { return registry_; }
  const ScopeFactory& scopes() const { return scopes_; }
  SingletonGate& gate() { return gate_; }
  Owner& singletons() { return singletons_; }

  /// Guards the memory and the records of `singletons()`.
  std::mutex& storage_mutex() { return storage_mutex_; }

 private:
  Root(std::vector<Registration> registrations, ReportWarning report_warning);

  const Node& plan_and_remember(const Dependency& wanted, const ServiceKey* key);
  const Node& plan_and_remember(const Recipe& call);

  const Registry registry_;
  const ReportWarning report_warning_;
  ScopeFactory scopes_{*this};
  Resolver resolver_{&singletons_};  // What singletons receive, because the provider itself may move.

  std::mutex planning_mutex_;
  Planner planner_{registry_, &scopes_};
  PlanCache cache_;

  SingletonGate gate_;
  std::mutex storage_mutex_;
  Owner singletons_{*this, resolver_, Owner::Place::root};

  std::shared_ptr<Root> self_;  // The provider's share, kept here so that a ScopeFactory can copy it.
};

}  // namespace jobkeel::detail::di
