#pragma once

#include "container/node.hpp"

namespace jobkeel::detail::di {

/// Marks a node as under construction on this thread's stack, and throws if it already is. The planner cannot
/// see a loop that goes through a constructor's own lookups.
///
/// The chain follows the call stack and not a scope, because each turn of such a loop may open a new scope.
/// Nothing is ever looked up through it, and it is empty between lookups.
class LoopGuard {
 public:
  explicit LoopGuard(const Node& node) : node_(node), outer_(innermost) {
    refuse_repeat(node);
    innermost = this;
  }
  LoopGuard(const LoopGuard&) = delete;
  LoopGuard& operator=(const LoopGuard&) = delete;
  ~LoopGuard() { innermost = outer_; }

  static void refuse_repeat(const Node& node) {
    for (const LoopGuard* guard = innermost; guard != nullptr; guard = guard->outer_) {
      if (&guard->node_ == &node) throw_loop(node);
    }
  }

 private:
  [[noreturn]] static void throw_loop(const Node& repeated);

  static inline thread_local constinit const LoopGuard* innermost = nullptr;

  const Node& node_;
  const LoopGuard* outer_;
};

}  // namespace jobkeel::detail::di
