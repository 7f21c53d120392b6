// How an owner ends its objects. A failure never stops the teardown: the first is kept, and the rest are
// reported as warnings.

#include <string>
#include <utility>

#include "container/messages.hpp"
#include "container/record.hpp"
#include "container/root.hpp"
#include "jobkeel/services/container/errors.hpp"

namespace jobkeel::detail::di {
namespace {

void warn_of_failure(const Root& root, const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const std::exception& error) {
    root.warn(std::string("disposal failed: ") + error.what());
  } catch (...) {
    root.warn("disposal failed with an exception that is not a std::exception");
  }
}

template <class Action>
bool attempt_for(Owner& owner, Action action) {
  try {
    action();
    return true;
  } catch (...) {
    owner.fail_disposal(std::current_exception());
    return false;
  }
}

}  // namespace

void Owner::dispose() {
  if (tearing_down_) return;
  advance_disposal({}, nullptr);
  if (first_failure_) std::rethrow_exception(std::exchange(first_failure_, nullptr));
}

void Owner::dispose_and_warn() noexcept {
  advance_disposal({}, nullptr);
  if (first_failure_) warn_of_failure(root_, std::exchange(first_failure_, nullptr));
}

void Owner::fail_disposal(std::exception_ptr failure) {
  if (!first_failure_) {
    first_failure_ = std::move(failure);
  } else if (failure) {
    warn_of_failure(root_, failure);
  }
}

void Owner::advance_disposal(TypeId awaitable, void* step) {
  if (tearing_down_) return;  // A destructor has called back, and older objects must outlast it.
  ended_ = true;
  tearing_down_ = true;
  for (; newest_ != nullptr; newest_ = newest_->older) {
    const Record& record = *newest_;
    if (!std::exchange(awaiting_newest_, false) && begin_to_dispose(record, awaitable, step)) {
      awaiting_newest_ = true;
      break;
    }
    if (const auto destroy = record.node->recipe->teardown.destroy) {
      attempt_for(*this, [&] { destroy(record.storage); });
    }
  }
  needs_async_disposal_ = awaiting_newest_;
  tearing_down_ = false;
}

// True if `step` now holds something to await before the object may be destroyed.
bool Owner::begin_to_dispose(const Record& record, TypeId awaitable, void* step) {
  const Teardown& teardown = record.node->recipe->teardown;
  if (teardown.async_dispose != nullptr && teardown.awaitable == awaitable) {
    return attempt_for(*this, [&] { teardown.async_dispose(record.storage, step); });
  }
  if (teardown.dispose != nullptr) {
    attempt_for(*this, [&] { teardown.dispose(record.storage); });
  } else if (teardown.async_dispose != nullptr) {
    attempt_for(*this, [&] { throw ServiceError(async_only_message(*record.node, awaitable)); });
  }
  return false;
}

}  // namespace jobkeel::detail::di
