// How an owner makes objects. This is the hot path: it reads the plan and decides nothing.

#include <algorithm>
#include <cstring>
#include <mutex>
#include <new>
#include <utility>

#include "container/loop_guard.hpp"
#include "container/messages.hpp"
#include "container/record.hpp"
#include "container/root.hpp"

namespace jobkeel::detail::di {
namespace {

/// Threads share the root's storage. A scope's needs no lock.
template <class Action>
auto with_storage(const Owner& owner, Action action) {
  if (!owner.is_root()) [[likely]] {
    return action();
  }
  const std::lock_guard lock(owner.root().storage_mutex());
  return action();
}

void count_towards_leak(const Root& root, const Node& transient) {
  constexpr std::size_t suspicious = 1000;
  if (++transient.made_at_root == suspicious) root.warn(leak_message(transient, suspicious));
}

}  // namespace

void* Owner::resolve(const Node& node) {
  void* const ready = node.ready.load(std::memory_order_acquire);
  return ready != nullptr ? ready : resolve_unready(node);
}

void* Owner::resolve_unready(const Node& node) {
  if (node.lifetime == Lifetime::scoped) {
    Record*& bucket = scoped_[node.index % scoped_.size()];
    for (const Record* record = bucket; record != nullptr; record = record->next_in_bucket) {
      if (record->node == &node) return record->service;
    }
    Record& record = construct(node);
    record.next_in_bucket = std::exchange(bucket, &record);
    return record.service;
  }
  if (node.lifetime == Lifetime::singleton) return root_.singletons().singleton(node);
  if (node.kind == Node::Kind::resolver) return &resolver_;
  if (node.kind == Node::Kind::constant) return nullptr;
  if (is_root()) count_towards_leak(root_, node);
  return node.kind == Node::Kind::list ? list(node) : construct(node).service;
}

void* Owner::singleton(const Node& node) {
  LoopGuard::refuse_repeat(node);
  const SingletonGate::Turn turn(root_.gate(), node);
  if (void* const ready = node.ready.load(std::memory_order_acquire)) return ready;
  void* const service = construct(node).service;
  node.ready.store(service, std::memory_order_release);
  return service;
}

void* Owner::list(const Node& node) {
  const std::size_t size = (node.dependencies.size() + 1) * sizeof(void*);
  std::byte* const array = with_storage(*this, [&] { return arena_.allocate(size, alignof(void*)); });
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

Owner::Record& Owner::construct(const Node& node) {
  const LoopGuard guard(node);
  Resolved resolved;
  void** next = resolved.data();
  for (const Node* dependency : node.dependencies) *next++ = resolve(*dependency);

  const std::size_t record_offset = (node.recipe->size + alignof(Record) - 1) & -alignof(Record);
  const std::size_t size = record_offset + sizeof(Record);
  const std::size_t alignment = std::max(node.recipe->alignment, alignof(Record));
  std::byte* const storage = with_storage(*this, [&] { return arena_.allocate(size, alignment); });
  void* service = nullptr;
  try {
    service = node.signature->make(storage, resolved.data(), node.factory);
  } catch (...) {
    with_storage(*this, [&] { arena_.give_back(storage, size); });
    throw;
  }
  Record& record = *::new (storage + record_offset) Record{&node, storage, service};
  with_storage(*this, [&] { adopt(record); });
  return record;
}

void Owner::adopt(Record& record) {
  const Teardown& teardown = record.node->recipe->teardown;
  if (teardown.async_dispose != nullptr) {
    needs_async_disposal_ = true;
  } else if (teardown.destroy == nullptr && teardown.dispose == nullptr) {
    return;
  }
  record.older = std::exchange(newest_, &record);
}

}  // namespace jobkeel::detail::di
