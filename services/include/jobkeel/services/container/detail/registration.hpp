#pragma once

#include <memory>
#include <source_location>
#include <string>
#include <type_traits>

#include "jobkeel/services/container/detail/recipe.hpp"
#include "jobkeel/services/container/lifetime.hpp"

namespace jobkeel::detail::di {

/// Keeps a location that a wrapper passes on from being taken for a factory.
template <class T>
concept NotALocation = !std::is_same_v<T, std::source_location>;

struct Registration {
  enum class Role {
    service,
    alias,      ///< Takes the lifetime of its one dependency.
    decorator,  ///< Wraps each registration of its service and key, and takes its lifetime.
    call,       ///< Provides nothing; it is there to be checked.
  };

  Role role;
  Lifetime lifetime;
  const Recipe* recipe;
  std::shared_ptr<void> factory;
  ServiceKey key;

  /// What `select` knows this implementation by; for a call, what messages call it.
  std::string name;
  bool selected = false;
  std::source_location where;
  std::string_view advice;

  bool is_implementation() const { return role == Role::service || role == Role::alias; }

  /// False for a named implementation until it is selected.
  bool provides() const { return is_implementation() && (name.empty() || selected); }
};

}  // namespace jobkeel::detail::di
