#pragma once

#include <atomic>
#include <cstddef>
#include <vector>

#include "jobkeel/services/container/detail/owner.hpp"
#include "jobkeel/services/container/detail/registration.hpp"

namespace jobkeel::detail::di {

/// What an owner must know of a product in order to construct it.
struct PlannedShape {
  Make make = nullptr;
  std::size_t dependency_count = 0;
  std::size_t size = 0;
  bool has_teardown = false;
};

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
  std::vector<const Node*> dependencies;

  // What constructing and ending need of the above, copied here to be one load away.
  Serve serve = &Owner::serve_uncommon;
  void* factory = nullptr;
  void (*destroy)(void* storage) = nullptr;
  bool has_disposal_member = false;
  std::size_t bucket = 0;

  /// The next step towards a scoped service, which is the node itself if it is one. Null if the root can
  /// resolve this node.
  const Node* towards_scoped = nullptr;

  /// Null for what nobody registered: a list, a held value, a class or function that a caller brought along.
  const Registration* registration = nullptr;
  ServiceKey key;

  /// Call once `signature` and `lifetime` are final.
  void settle() {
    if (kind == Kind::service && lifetime != Lifetime::singleton) {
      serve = signature->serve != nullptr ? signature->serve : &Owner::serve_as_planned;
    }
    destroy = recipe->teardown.destroy;
    has_disposal_member = recipe->teardown.dispose != nullptr || recipe->teardown.async_dispose != nullptr;
    bucket = index % Owner::bucket_count;
  }

  PlannedShape shape() const {
    return {signature->make, dependencies.size(), recipe->size, destroy != nullptr};
  }

  bool has_role(Registration::Role role) const {
    return registration != nullptr && registration->role == role;
  }
};

using Path = std::vector<const Node*>;

/// From a node whose `towards_scoped` is set to the scoped service, both included.
inline Path way_to_scoped(const Node& from) {
  Path path{&from};
  while (path.back()->towards_scoped != path.back()) path.push_back(path.back()->towards_scoped);
  return path;
}

}  // namespace jobkeel::detail::di
