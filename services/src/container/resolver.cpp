#include "jobkeel/services/container/resolver.hpp"

#include <algorithm>

#include "container/lookup_loop.hpp"
#include "container/messages.hpp"
#include "container/root.hpp"
#include "jobkeel/services/container/errors.hpp"

namespace jobkeel {
namespace di = detail::di;
namespace {

const ServiceKey* key_or_null(const ServiceKey& key) { return key.empty() ? nullptr : &key; }

[[noreturn]] void throw_scoped_at_root(const di::Node& node) {
  throw ServiceError(di::scoped_at_root_message(node));
}

[[noreturn]] void throw_scope_ended() { throw ServiceError("the scope has ended"); }

inline di::Owner& still_open(di::Owner* owner) {
  if (owner == nullptr || owner->root().singletons().has_ended()) di::Root::throw_ended();
  if (owner->has_ended()) throw_scope_ended();
  return *owner;
}

template <class... Request>
const di::Node& plan_within_reach(const di::Owner& owner, const Request&... request) {
  const di::Node& node = owner.root().plan_for(request...);
  if (owner.is_root() && node.towards_scoped != nullptr) [[unlikely]]
    throw_scoped_at_root(node);
  return node;
}

bool is_from_caller(const di::Dependency* wanted) { return wanted->kind == di::Dependency::Kind::argument; }

}  // namespace

bool Resolver::is_root() const { return owner_ == nullptr || owner_->is_root(); }

[[gnu::always_inline]] inline Scope::Scope(di::Root& root)
    : OwningResolver(&services_), services_(root, *this, di::Owner::Place::scope) {
  root.add_user();
}

Scope::Scope(const ScopeFactory& scopes) : Scope(still_open(&scopes.root_.singletons()).root()) {}

Scope Resolver::create_scope() const { return Scope(still_open(owner_).root()); }

void* Resolver::resolve(const di::Dependency& wanted) const {
  di::Owner& owner = still_open(owner_);
  return look_up(owner, plan_within_reach(owner, wanted, nullptr));
}

void* Resolver::resolve(const di::Dependency& wanted, const ServiceKey& key) const {
  di::Owner& owner = still_open(owner_);
  return look_up(owner, plan_within_reach(owner, wanted, key_or_null(key)));
}

std::vector<void*> Resolver::resolve_all(const di::Dependency& wanted, const ServiceKey& key) const {
  di::Owner& owner = still_open(owner_);
  const di::Node& list = plan_within_reach(owner, wanted, key_or_null(key));
  std::vector<void*> services;
  services.reserve(list.dependencies.size());
  for (const di::Node* member : list.dependencies) services.push_back(look_up(owner, *member));
  return services;
}

bool Resolver::can_supply(const di::Dependency& wanted, const ServiceKey& key) const {
  return still_open(owner_).root().registry().can_supply(wanted, key);
}

void Resolver::check(const di::Recipe& call) const { still_open(owner_).root().plan_for(call); }

const di::Signature& Resolver::supply(const di::Recipe& call, void* const* arguments,
                                      di::Resolved& resolved) const {
  di::Owner& owner = still_open(owner_);
  const di::Node& node = plan_within_reach(owner, call);
  for (std::size_t i = 0; i < node.dependencies.size(); ++i) {
    const di::Dependency* const wanted = node.signature->dependencies[i];
    resolved[i] =
        is_from_caller(wanted) ? arguments[wanted->position] : look_up(owner, *node.dependencies[i]);
  }
  return *node.signature;
}

void* di::create_without_services(const Recipe& recipe, void* const* arguments) {
  const auto needs_no_service = [](const Dependency* wanted) {
    return is_from_caller(wanted) || wanted->kind == Dependency::Kind::optional;
  };
  const Signature* chosen = nullptr;
  for (const Signature& signature : recipe.signatures) {
    const bool longer = chosen == nullptr || signature.dependencies.size() > chosen->dependencies.size();
    if (longer && std::ranges::all_of(signature.dependencies, needs_no_service)) chosen = &signature;
  }
  if (chosen == nullptr) {
    throw ServiceError(recipe.product.name() +
                       " needs services\n  create it through a scope or the provider");
  }
  Resolved resolved;
  std::ranges::transform(chosen->dependencies, resolved.begin(), [&](const Dependency* wanted) {
    return is_from_caller(wanted) ? arguments[wanted->position] : nullptr;
  });
  return chosen->make(nullptr, resolved.data(), nullptr);
}

}  // namespace jobkeel
