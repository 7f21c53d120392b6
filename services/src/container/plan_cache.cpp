#include "container/plan_cache.hpp"

namespace jobkeel::detail::di {

PlanCache::PlanCache() { publish(tables_.emplace_back(64)); }

void PlanCache::insert(const void* request, const ServiceKey* key, const Node& node) {
  if (const Table& full = tables_.back(); count_ >= full.size() / 4) {
    Table& larger = tables_.emplace_back(2 * full.size());
    for (const Slot& slot : full) {
      if (slot.request != nullptr) place(larger, slot.request, slot.key, *slot.node);
    }
    publish(larger);
  }
  place(tables_.back(), request, key == nullptr ? nullptr : &keys_.emplace_back(*key), node);
  ++count_;
}

void PlanCache::place(Table& table, const void* request, const ServiceKey* key, const Node& node) {
  const std::size_t mask = table.size() - 1;
  std::size_t at = hash(request, key);
  while (table[at & mask].request != nullptr) ++at;
  Slot& slot = table[at & mask];
  slot.key = key;
  slot.node = &node;
  slot.request.store(request, std::memory_order_release);
}

// In this order, so that a reader's mask is never too wide for its table.
void PlanCache::publish(const Table& table) {
  slots_.store(table.data(), std::memory_order_release);
  mask_.store(table.size() - 1, std::memory_order_release);
}

}  // namespace jobkeel::detail::di
