#pragma once

#include <array>
#include <cstddef>
#include <exception>

#include "jobkeel/services/container/detail/arena.hpp"
#include "jobkeel/services/container/detail/type_id.hpp"

namespace jobkeel {
class Resolver;
}

namespace jobkeel::detail::di {

class Root;
struct Node;
struct Record;

/// The objects of one scope, or of the root: it makes them by the plan, finds them again, and ends them.
class Owner {
 public:
  enum class Place { root, scope };

  static constexpr std::size_t bucket_count = 8;

  Owner(Root& root, Resolver& resolver, Place place) : root_(root), resolver_(resolver), place_(place) {}

  Root& root() const { return root_; }
  bool is_root() const { return place_ == Place::root; }
  bool has_ended() const { return ended_; }
  bool needs_async_disposal() const;

  void* resolve(const Node& node);

  void dispose();
  void dispose_step(TypeId awaitable, void* step);
  void fail_disposal(std::exception_ptr failure);

  /// Disposes, reports a failure as a warning, and lets go of the root. Nothing may be called after it.
  void close() noexcept;

 private:
  void* obtain(const Node& node);
  void obtain_dependencies(const Node& consumer, void** services);
  void* obtain_uncommon(const Node& node);
  void* singleton(const Node& node);
  void* list(const Node& node);

  template <class Lock>
  Record& construct(const Node& node);

  void tear_down(TypeId awaitable, void* step);
  bool call_disposal_member(Record& record, TypeId awaitable, void* step);

  Root& root_;
  Resolver& resolver_;
  Place place_;
  bool ended_ = false;
  bool tearing_down_ = false;
  bool awaiting_newest_ = false;
  std::exception_ptr first_failure_;

  /// The objects that have something to tear down, newest first.
  Record* newest_ = nullptr;

  /// The scoped objects, hashed. A slot for each registration would make every scope pay for all of them.
  std::array<Record*, bucket_count> scoped_{};
  Arena arena_;
};

}  // namespace jobkeel::detail::di
