#pragma once

#include <atomic>
#include <cstddef>
#include <vector>

#include "jobkeel/services/container/detail/registration.hpp"

namespace jobkeel::detail::di {

/// One step of the plan, with every choice already made. Once planned, only its two atomics change.
struct Node {
  enum class Kind {
    service,   ///< Made by `signature`, and kept as `lifetime` says.
    call,      ///< Its dependencies are resolved, and the caller does the rest.
    list,      ///< An array of its dependencies.
    resolver,  ///< The resolver of whichever owner is asking.
    constant,  ///< Always `ready`, which may be null.
  };

  Kind kind = Kind::constant;
  Lifetime lifetime = Lifetime::transient;
  std::size_t index = 0;

  /// A constant, or a singleton once it has been constructed.
  mutable std::atomic<void*> ready = nullptr;
  mutable std::atomic<std::size_t> made_at_root = 0;

  const Recipe* recipe = nullptr;
  const Signature* signature = nullptr;
  void* factory = nullptr;
  std::vector<const Node*> dependencies;

  /// The next step towards a scoped service, which is the node itself if it is one. Null if the root can
  /// resolve this node.
  const Node* towards_scoped = nullptr;

  /// Null for what nobody registered: a list, a held value, a class or function that a caller brought along.
  const Registration* registration = nullptr;
  ServiceKey key;
};

using Path = std::vector<const Node*>;

}  // namespace jobkeel::detail::di
