#include "container/lookup_loop.hpp"

#include "container/messages.hpp"

namespace jobkeel::detail::di {

UnwindingLoop::UnwindingLoop(const Node& repeated)
    : ServiceError("a service was looked up while it was being constructed"), path_{&repeated} {}

void UnwindingLoop::pass_through(const Node& node) {
  path_.insert(path_.begin(), &node);
  if (&node == path_.back()) throw ServiceError(loop_message(path_));
}

void PendingLookup::refuse_loop() const {
  if (node_.kind != Node::Kind::service) return;  // A list's members are looked up one by one.
  for (const PendingLookup* lookup = outer_; lookup != nullptr; lookup = lookup->outer_) {
    if (&lookup->node_ == &node_) throw UnwindingLoop(node_);
  }
}

}  // namespace jobkeel::detail::di
