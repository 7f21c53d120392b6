#pragma once

// Loops that go through a constructor's or a factory's own lookups, which the planner cannot see.

#include "jobkeel/services/container/detail/construction.hpp"

namespace jobkeel::detail::di {

/// A lookup that this thread is in the middle of. Throws UnwindingLoop if an outer one is for the same node.
///
/// These follow the call stack and not a scope, because each turn of a loop may open a new scope. No service
/// is ever found through them.
class PendingLookup {
 public:
  explicit PendingLookup(const Node& node) : node_(node), outer_(innermost) {
    if (outer_ != nullptr) [[unlikely]]
      refuse_loop();
    innermost = this;
  }
  PendingLookup(const PendingLookup&) = delete;
  PendingLookup& operator=(const PendingLookup&) = delete;
  ~PendingLookup() { innermost = outer_; }

 private:
  void refuse_loop() const;

  [[gnu::tls_model("initial-exec")]] static inline thread_local constinit const PendingLookup* innermost =
      nullptr;

  const Node& node_;
  const PendingLookup* outer_;
};

[[gnu::always_inline]] inline void* look_up(Owner& owner, const Node& node) {
  const PendingLookup lookup(node);
  if (owner.is_root()) [[unlikely]]
    return owner.obtain<Owner::Place::root>(node);
  return owner.obtain<Owner::Place::scope>(node);
}

}  // namespace jobkeel::detail::di
