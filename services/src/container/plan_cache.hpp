#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <vector>

#include "jobkeel/services/container/detail/node.hpp"

namespace jobkeel::detail::di {

/// Remembers the node for each request, which is the address of a Dependency or a Recipe, and a key.
/// `find` takes no lock and may run during `insert`; one thread at a time may insert.
class PlanCache {
 public:
  PlanCache();

  /// `key` is null when there is none. During an `insert`, this may miss an earlier entry.
  [[gnu::always_inline]] const Node* find(const void* request, const ServiceKey* key) const {
    for (std::size_t at = hash(request, key);; ++at) {
      const std::size_t mask = mask_.load(std::memory_order_acquire);
      const Slot& slot = slots_.load(std::memory_order_acquire)[at & mask];
      const void* const held = slot.request.load(std::memory_order_acquire);
      if (held == request && slot.has(key)) [[likely]]
        return slot.node;
      if (held == nullptr) return nullptr;
    }
  }

  void insert(const void* request, const ServiceKey* key, const Node& node);

 private:
  struct Slot {
    std::atomic<const void*> request = nullptr;  ///< Written last, and once.
    const ServiceKey* key = nullptr;
    const Node* node = nullptr;

    bool has(const ServiceKey* wanted) const {
      return wanted == nullptr ? key == nullptr : key != nullptr && *key == *wanted;
    }
  };

  /// Open addressing, at most a quarter full.
  using Table = std::vector<Slot>;

  static std::size_t hash(const void* request, const ServiceKey* key) {
    constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15;
    const std::uint64_t bits = reinterpret_cast<std::uintptr_t>(request) + (key == nullptr ? 0 : key->hash());
    return static_cast<std::size_t>((bits * golden_ratio) >> 32);
  }

  static void place(Table& table, const void* request, const ServiceKey* key, const Node& node);
  void publish(const Table& table);

  // The newest table, copied here because every lookup waits for each load on the way to its node.
  std::atomic<const Slot*> slots_;
  std::atomic<std::size_t> mask_;

  std::size_t count_ = 0;
  std::deque<ServiceKey> keys_;
  std::deque<Table> tables_;  // An outgrown table stays, because a reader may still be in it.
};

}  // namespace jobkeel::detail::di
