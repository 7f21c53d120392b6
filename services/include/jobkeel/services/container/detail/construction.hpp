#pragma once

// How an owner makes objects. This is the hot path: it reads the plan and decides nothing. It is in a header
// so that each class gets a copy with its own constructor inlined.

#include <atomic>
#include <cstddef>
#include <new>
#include <utility>

#include "jobkeel/services/container/detail/node.hpp"
#include "jobkeel/services/container/detail/owner.hpp"
#include "jobkeel/services/container/detail/record.hpp"
#include "jobkeel/services/container/detail/unwinding_loop.hpp"

namespace jobkeel::detail::di {

/// A PlannedShape that is known at compile time.
template <Make Function, std::size_t DependencyCount, std::size_t Size, bool HasTeardown>
struct FixedShape {
  static constexpr Make make = Function;
  static constexpr std::size_t dependency_count = DependencyCount;
  static constexpr std::size_t size = Size;
  static constexpr bool has_teardown = HasTeardown;
};

/// One thread at a time uses a scope, so its storage needs no lock.
template <>
class Owner::StorageLock<Owner::Place::scope> {
 public:
  explicit StorageLock(Root& /*root*/) {}
};

template <Owner::Place place>
[[gnu::always_inline]] inline std::byte* Owner::allocate(std::size_t size) {
  const StorageLock<place> lock(root_);
  return arena_.allocate(size);
}

template <Owner::Place place>
[[gnu::always_inline]] inline void* Owner::obtain(const Node& node) {
  if (void* const ready = node.ready.load(std::memory_order_acquire)) return ready;
  return place == Place::scope ? node.serve(*this, node) : serve_uncommon(*this, node);
}

template <Owner::Place place, class Shape>
[[gnu::always_inline]] inline Record& Owner::construct(const Node& node, Shape shape) try {
  Resolved resolved;
  const Node* const* const dependencies = node.dependencies.data();
#pragma GCC unroll 8
  for (std::size_t i = 0; i < shape.dependency_count; ++i) resolved[i] = obtain<place>(*dependencies[i]);

  const std::size_t footprint = footprint_of(shape.size);
  std::byte* const memory = allocate<place>(footprint);
  Record& record = *::new (memory) Record;
  record.node = &node;
  try {
    record.service = shape.make(record.storage(), resolved.data(), node.factory);
  } catch (...) {
    const StorageLock<place> lock(root_);
    arena_.give_back(memory, footprint);
    throw;
  }
  if (shape.has_teardown) {
    const StorageLock<place> lock(root_);
    record.older = std::exchange(newest_, &record);
  }
  return record;
} catch (UnwindingLoop& loop) {
  loop.pass_through(node);
  throw;
}

template <class Shape>
[[gnu::always_inline]] inline void* Owner::find_or_construct(const Node& node, Shape shape) {
  for (const Record* record = scoped_[node.bucket]; record != nullptr; record = record->next_in_bucket)
      [[unlikely]] {
    if (record->node == &node) return record->service;
  }
  Record& record = construct<Place::scope>(node, shape);
  void* const service = record.service;
  if (node.lifetime == Lifetime::scoped) [[likely]] {
    record.next_in_bucket = std::exchange(scoped_[node.bucket], &record);
  }
  return service;
}

template <class Shape>
void* Owner::serve_class(Owner& scope, const Node& node) {
  // Growing the arena may be the only call here. With that handed over, there are no registers to save.
  if (Shape::dependency_count == 0 && !scope.arena_.has_room(footprint_of(Shape::size))) [[unlikely]] {
    return serve_as_planned(scope, node);
  }
  return scope.find_or_construct(node, Shape{});
}

}  // namespace jobkeel::detail::di
