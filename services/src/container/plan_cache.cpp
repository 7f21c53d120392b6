#include "container/plan_cache.hpp"

namespace jobkeel::detail::di {

PlanCache::PlanCache() : current_(&tables_.emplace_back(64)) {}

void PlanCache::insert(const void* request, const ServiceKey* key, const Node& node) {
  if (const std::size_t size = tables_.back().slots.size(); entries_.size() >= size / 4) {
    Table& larger = tables_.emplace_back(2 * size);
    for (const Entry& entry : entries_) larger.place(entry);
    current_.store(&larger, std::memory_order_release);
  }
  entries_.push_back({request, key == nullptr ? ServiceKey() : *key, &node});
  tables_.back().place(entries_.back());
}

void PlanCache::Table::place(const Entry& entry) {
  std::size_t at = hash(entry.request, entry.key.empty() ? nullptr : &entry.key);
  while (slots[at & mask].load(std::memory_order_relaxed) != nullptr) ++at;
  slots[at & mask].store(&entry, std::memory_order_release);
}

}  // namespace jobkeel::detail::di
