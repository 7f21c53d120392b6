#include "container/planner.hpp"

#include <algorithm>
#include <utility>

#include "container/messages.hpp"
#include "jobkeel/services/container/errors.hpp"
#include "jobkeel/services/container/resolver.hpp"

namespace jobkeel::detail::di {
namespace {

/// Whether this is the parameter through which a decorator of `service` receives what it wraps.
bool takes_inner(const Dependency& wanted, TypeId service) {
  return wanted.kind == Dependency::Kind::one && wanted.key == nullptr && wanted.service == service;
}

}  // namespace

std::size_t Planner::Hash::operator()(const Identity& identity) const {
  return std::hash<const void*>{}(identity.registration) ^ identity.service.hash() ^ identity.key.hash();
}

Planner::Planner(const Registry& registry, void* scopes) : registry_(registry), scopes_{.ready = scopes} {}

std::vector<std::string> Planner::plan_registrations() {
  for (const Registration& registration : registry_.registrations()) {
    const Recipe& recipe = *registration.recipe;
    const bool is_template = recipe.signatures.empty();  // Its instantiations are planned by their users.
    if (registration.role == Registration::Role::call) {
      plan_unshared(Node::Kind::call, recipe, &registration);
    } else if (registry_.is_active(registration) && !is_template) {
      const Match match{&registration, &recipe, registration.key};
      plan_layer(match, registry_.decorators_of(match));
    }
  }
  for (const Registration& registration : registry_.registrations()) {
    if (registration.role == Registration::Role::decorator) check_decorator_is_used(registration);
  }
  return std::exchange(problems_, {});
}

template <class Plan>
const Node& Planner::all_or_nothing(Plan plan) {
  const std::size_t kept = nodes_.size();
  try {
    const Node& node = plan();
    if (!problems_.empty()) throw ServiceGraphError(std::move(problems_));
    return node;
  } catch (...) {
    std::erase_if(planned_, [&](const auto& entry) { return entry.second->index >= kept; });
    while (nodes_.size() > kept) nodes_.pop_back();
    path_.clear();
    problems_.clear();
    throw;
  }
}

const Node& Planner::plan_lookup(const Dependency& wanted, const ServiceKey& key) {
  if (key.is_any() && wanted.kind != Dependency::Kind::list) {
    throw ServiceError("the wildcard key names no single " + wanted.service.name() +
                       "\n  give a key, or use get_all");
  }
  return all_or_nothing([&]() -> const Node& { return plan(wanted, key); });
}

const Node& Planner::plan_call(const Recipe& call) {
  return all_or_nothing([&]() -> const Node& { return plan_unshared(Node::Kind::call, call, nullptr); });
}

Node& Planner::add_node(Node::Kind kind) {
  Node& node = nodes_.emplace_back();
  node.kind = kind;
  node.index = nodes_.size() - 1;
  return node;
}

const Node& Planner::plan(const Dependency& wanted, const ServiceKey& key) {
  switch (wanted.kind) {
    case Dependency::Kind::one:
    case Dependency::Kind::optional: return plan_one(wanted, key);
    case Dependency::Kind::list: return plan_list(wanted, key);
    case Dependency::Kind::held: return plan_unshared(Node::Kind::service, *wanted.holder, nullptr);
    case Dependency::Kind::key: {
      Node& node = add_node(Node::Kind::constant);
      node.key = path_.back()->key;
      node.ready = &node.key;
      return node;
    }
    case Dependency::Kind::argument:
    case Dependency::Kind::value: break;
  }
  return null_;
}

const Node& Planner::plan_one(const Dependency& wanted, const ServiceKey& key) {
  if (is_built_in(wanted.service, key)) return wanted.service == type_id<Resolver> ? resolver_ : scopes_;
  if (const auto match = registry_.newest(wanted, key)) return plan_match(wanted, *match);
  if (wanted.kind == Dependency::Kind::one) report(missing_message(path_, wanted, key, registry_));
  return null_;
}

const Node& Planner::plan_list(const Dependency& wanted, const ServiceKey& key) {
  const std::vector<Match> matches = registry_.all(wanted, key);
  if (matches.empty()) return empty_list_;
  Node& list = add_node(Node::Kind::list);
  for (const Match& match : matches) list.dependencies.push_back(&plan_match(wanted, match));
  check_lifetimes(list);
  return list;
}

const Node& Planner::plan_match(const Dependency& wanted, const Match& match) {
  const Node& node = plan_layer(match, registry_.decorators_of(match));
  if (node.recipe->read_only && !wanted.read_only) report(read_only_message(path_, node));
  return node;
}

const Node& Planner::plan_layer(const Match& match, std::span<const Registration* const> decorators) {
  const Identity identity{match.registration, match.recipe->service, match.key, decorators.size()};
  if (const auto found = planned_.find(identity); found != planned_.end()) {
    if (Path loop(std::ranges::find(path_, found->second), path_.end()); !loop.empty()) {
      loop.push_back(found->second);
      report(loop_message(loop));
    }
    return *found->second;
  }

  Node& node = add_node(Node::Kind::service);
  planned_.emplace(identity, &node);
  node.registration = decorators.empty() ? match.registration : decorators.back();
  node.recipe = decorators.empty() ? match.recipe : node.registration->recipe;
  node.factory = node.registration->factory.get();
  node.lifetime = match.registration->lifetime;
  node.key = match.key;
  if (decorators.empty()) {
    plan_dependencies(node, nullptr, {});
  } else {
    plan_dependencies(node, &match, decorators.first(decorators.size() - 1));
  }
  if (node.registration->role == Registration::Role::alias)
    node.lifetime = node.dependencies.front()->lifetime;
  check_lifetimes(node);
  return node;
}

const Node& Planner::plan_unshared(Node::Kind kind, const Recipe& recipe, const Registration* registration) {
  Node& node = add_node(kind);
  node.recipe = &recipe;
  node.registration = registration;
  plan_dependencies(node, nullptr, {});
  check_lifetimes(node);
  return node;
}

void Planner::plan_dependencies(Node& node, const Match* inner,
                                std::span<const Registration* const> inner_decorators) {
  const TypeId decorated = inner != nullptr ? node.recipe->service : TypeId();
  node.signature = &choose_signature(node, decorated);
  bool wraps = false;
  path_.push_back(&node);
  for (const Dependency* wanted : node.signature->dependencies) {
    if (inner != nullptr && takes_inner(*wanted, decorated)) {
      node.dependencies.push_back(&plan_layer(*inner, inner_decorators));
      node.lifetime = node.dependencies.back()->lifetime;
      wraps = true;
    } else {
      node.dependencies.push_back(&plan(*wanted, key_of(*wanted)));
    }
  }
  path_.pop_back();
  if (inner != nullptr && !wraps) report(decorator_without_inner_message(node));
}

// The longest that can be supplied. Failing that, the one that lacks least, whose gaps are then reported.
const Signature& Planner::choose_signature(const Node& node, TypeId given) {
  const Signature* best = nullptr;
  std::pair<std::ptrdiff_t, std::size_t> best_rank;
  bool tied = false;
  for (const Signature& signature : node.recipe->signatures) {
    std::pair rank{std::ptrdiff_t{0}, signature.dependencies.size()};
    bool callable = true;
    for (const Dependency* wanted : signature.dependencies) {
      if (!takes_inner(*wanted, given) && !registry_.can_supply(*wanted, key_of(*wanted))) --rank.first;
      if (wanted->kind != Dependency::Kind::value) continue;
      callable = false;
      if (registry_.newest(*wanted, {})) report(by_value_message(node, wanted->service));
    }
    if (!callable || (best != nullptr && rank < best_rank)) continue;
    tied = best != nullptr && rank == best_rank;
    best = &signature;
    best_rank = rank;
  }
  if (tied && best_rank.first == 0) report(tie_message(node));
  return *best;
}

void Planner::check_lifetimes(Node& node) {
  if (node.lifetime == Lifetime::scoped) {
    node.towards_scoped = &node;
    return;
  }
  for (const Node* dependency : node.dependencies) {
    if (dependency->towards_scoped == nullptr) continue;
    if (node.lifetime == Lifetime::singleton) {
      report(captive_message(node, *dependency));
    } else if (node.towards_scoped == nullptr) {
      node.towards_scoped = dependency;
    }
  }
}

void Planner::check_decorator_is_used(const Registration& decorator) {
  const auto is_decorator = [&](const Node& node) { return node.registration == &decorator; };
  const auto is_wildcard = [](const Registration* other) { return other->provides() && other->key.is_any(); };
  const bool may_be_used_later =
      !decorator.key.empty() && std::ranges::any_of(registry_.about(decorator.recipe->service), is_wildcard);
  if (!may_be_used_later && std::ranges::none_of(nodes_, is_decorator)) {
    report(nothing_to_decorate_message(decorator));
  }
}

void Planner::report(std::string problem) {
  if (std::ranges::find(problems_, problem) == problems_.end()) problems_.push_back(std::move(problem));
}

}  // namespace jobkeel::detail::di
