#pragma once

// Loops that go through a constructor's or a factory's own lookups, which the planner cannot see.

#include "container/node.hpp"
#include "jobkeel/services/container/errors.hpp"

namespace jobkeel::detail::di {

/// Thrown where a loop closes. It learns its path on the way out, so that constructing need keep no trail.
class UnwindingLoop : public ServiceError {
 public:
  explicit UnwindingLoop(const Node& repeated);

  /// Once the path is whole, throws a ServiceError that shows it.
  void pass_through(const Node& node);

 private:
  Path path_;
};

/// A lookup that this thread is in the middle of. Throws UnwindingLoop if an outer one is for the same node.
///
/// These follow the call stack and not a scope, because each turn of a loop may open a new scope. No service
/// is ever found through them.
class PendingLookup {
 public:
  explicit PendingLookup(const Node& node) : node_(node), outer_(innermost) {
    if (outer_ != nullptr) refuse_loop();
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

}  // namespace jobkeel::detail::di
