#include "container/loop_guard.hpp"

#include <algorithm>

#include "container/messages.hpp"
#include "jobkeel/services/container/errors.hpp"

namespace jobkeel::detail::di {

void LoopGuard::throw_loop(const Node& repeated) {
  Path loop{&repeated};
  for (const LoopGuard* guard = innermost; &guard->node_ != &repeated; guard = guard->outer_) {
    loop.push_back(&guard->node_);
  }
  loop.push_back(&repeated);
  std::ranges::reverse(loop);
  throw ServiceError(loop_message(loop));
}

}  // namespace jobkeel::detail::di
