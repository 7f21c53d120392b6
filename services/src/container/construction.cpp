// How an owner makes objects. This is the hot path: it reads the plan and decides nothing.

#include <cstring>
#include <mutex>
#include <new>
#include <utility>

#include "container/lookup_loop.hpp"
#include "container/messages.hpp"
#include "container/record.hpp"
#include "container/root.hpp"

namespace jobkeel::detail::di {
namespace {

// Threads share the root's storage. A scope's needs no lock.

class RootLock {
 public:
  explicit RootLock(Root& root) : lock_(root.storage_mutex()) {}

 private:
  std::lock_guard<std::mutex> lock_;
};

struct NoLock {
  explicit NoLock(Root& /*root*/) {}
};

template <class Lock>
std::byte* allocate_under(Root& root, Arena& arena, std::size_t size) {
  const Lock lock(root);
  return arena.allocate(size);
}

void count_towards_leak(const Root& root, const Node& transient) {
  constexpr std::size_t suspicious = 1000;
  if (++transient.made_at_root == suspicious) root.warn(leak_message(transient, suspicious));
}

}  // namespace

template <class Lock>
[[gnu::always_inline]] inline Record& Owner::construct(const Node& node) try {
  Resolved resolved;
  if (!node.dependencies.empty()) obtain_dependencies(node, resolved.data());

  std::byte* const memory = allocate_under<Lock>(root_, arena_, node.footprint);
  Record& record = *::new (memory) Record;
  try {
    record.service = node.make(record.storage(), resolved.data(), node.factory);
  } catch (...) {
    const Lock lock(root_);
    arena_.give_back(memory, node.footprint);
    throw;
  }
  record.node = &node;
  if (node.destroy != nullptr) {
    const Lock lock(root_);
    record.older = std::exchange(newest_, &record);
  }
  return record;
} catch (UnwindingLoop& loop) {
  loop.pass_through(node);
  throw;
}

[[gnu::always_inline]] inline void* Owner::obtain(const Node& node) {
  if (node.lifetime == Lifetime::scoped) {
    Record*& bucket = scoped_[node.bucket];
    for (const Record* record = bucket; record != nullptr; record = record->next_in_bucket) {
      if (record->node == &node) return record->service;
    }
    Record& record = construct<NoLock>(node);
    record.next_in_bucket = std::exchange(bucket, &record);
    return record.service;
  }
  if (void* const ready = node.ready.load(std::memory_order_acquire)) return ready;
  if (node.kind == Node::Kind::service && node.lifetime == Lifetime::transient && !is_root()) {
    return construct<NoLock>(node).service;
  }
  return obtain_uncommon(node);
}

// The recursion goes through here, so that it costs one call for each consumer and not for each dependency.
void Owner::obtain_dependencies(const Node& consumer, void** services) {
  for (const Node* dependency : consumer.dependencies) *services++ = obtain(*dependency);
}

void* Owner::resolve(const Node& node) {
  const PendingLookup lookup(node);
  return obtain(node);
}

// Kept out of line, so that a scope's own objects do not pay for its registers and its stack.
[[gnu::noinline]] void* Owner::obtain_uncommon(const Node& node) {
  if (node.kind == Node::Kind::resolver) return &resolver_;
  if (node.kind == Node::Kind::constant) return nullptr;
  if (node.lifetime == Lifetime::singleton) return root_.singletons().singleton(node);
  if (is_root()) count_towards_leak(root_, node);
  return node.kind == Node::Kind::list ? list(node) : construct<RootLock>(node).service;
}

void* Owner::singleton(const Node& node) {
  const SingletonGate::Turn turn(root_.gate(), node);
  if (void* const ready = node.ready.load(std::memory_order_acquire)) return ready;
  void* const service = construct<RootLock>(node).service;
  node.ready.store(service, std::memory_order_release);
  return service;
}

void* Owner::list(const Node& node) {
  const std::size_t size = Arena::rounded((node.dependencies.size() + 1) * sizeof(void*));
  std::byte* const array =
      is_root() ? allocate_under<RootLock>(root_, arena_, size) : allocate_under<NoLock>(root_, arena_, size);
  // Copied as bytes, because the consumer reads them as pointers to its own service type.
  std::byte* next = array;
  for (const Node* member : node.dependencies) {
    void* const service = resolve(*member);
    std::memcpy(next, static_cast<const void*>(&service), sizeof service);
    next += sizeof service;
  }
  std::memset(next, 0, sizeof(void*));
  return array;
}

}  // namespace jobkeel::detail::di
