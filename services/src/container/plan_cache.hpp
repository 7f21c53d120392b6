#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <vector>

#include "container/node.hpp"

namespace jobkeel::detail::di {

/// Remembers the node for each request, which is the address of a Dependency or a Recipe, and a key.
/// `find` takes no lock and may run during `insert`; one thread at a time may insert.
class PlanCache {
 public:
  PlanCache();

  /// `key` is null when there is none.
  [[gnu::always_inline]] const Node* find(const void* request, const ServiceKey* key) const {
    const Table& table = *current_.load(std::memory_order_acquire);
    for (std::size_t at = hash(request, key);; ++at) {
      const Entry* const entry = table.slots[at & table.mask].load(std::memory_order_acquire);
      if (entry == nullptr) return nullptr;
      if (entry->request == request && (key == nullptr ? entry->key.empty() : entry->key == *key)) {
        return entry->node;
      }
    }
  }

  void insert(const void* request, const ServiceKey* key, const Node& node);

 private:
  struct Entry {
    const void* request;
    ServiceKey key;
    const Node* node;
  };

  /// Open addressing, at most a quarter full.
  struct Table {
    explicit Table(std::size_t size) : slots(size), mask(size - 1) {}
    void place(const Entry& entry);

    std::vector<std::atomic<const Entry*>> slots;
    std::size_t mask;
  };

  static std::size_t hash(const void* request, const ServiceKey* key) {
    constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15;
    const std::uint64_t bits = reinterpret_cast<std::uintptr_t>(request) + (key == nullptr ? 0 : key->hash());
    return static_cast<std::size_t>((bits * golden_ratio) >> 32);
  }

  std::deque<Entry> entries_;
  std::deque<Table> tables_;  // An outgrown table stays, because a reader may still be in it.
  std::atomic<const Table*> current_;
};

}  // namespace jobkeel::detail::di
