#include "container/singleton_gate.hpp"

#include "container/lookup_loop.hpp"
#include "container/messages.hpp"
#include "jobkeel/services/container/errors.hpp"

namespace jobkeel::detail::di {

SingletonGate::Turn::Turn(SingletonGate& gate, const Node& singleton) : gate_(gate), singleton_(singleton) {
  const auto self = std::this_thread::get_id();
  std::unique_lock lock(gate.mutex_);
  while (!gate.builder_of_.try_emplace(&singleton, self).second) {
    gate.refuse_deadlock(singleton);
    gate.awaited_by_.emplace(self, &singleton);
    gate.turn_ended_.wait(lock);
    gate.awaited_by_.erase(self);
  }
}

SingletonGate::Turn::~Turn() {
  const std::lock_guard lock(gate_.mutex_);
  gate_.builder_of_.erase(&singleton_);
  gate_.turn_ended_.notify_all();
}

// In a loop of manual lookups a thread would wait for itself, or for one that entered from the other end.
void SingletonGate::refuse_deadlock(const Node& wanted) const {
  Path chain{&wanted};
  for (;;) {
    const auto builder = builder_of_.find(chain.back());
    if (builder == builder_of_.end()) return;
    if (builder->second == std::this_thread::get_id()) break;
    const auto awaited = awaited_by_.find(builder->second);
    if (awaited == awaited_by_.end()) return;
    chain.push_back(awaited->second);
  }
  if (chain.size() == 1) throw UnwindingLoop(wanted);
  chain.push_back(&wanted);
  throw ServiceError(loop_message(chain));
}

}  // namespace jobkeel::detail::di
