#pragma once

#include <exception>
#include <optional>

#include "jobkeel/services/container/resolver.hpp"

namespace jobkeel {

/// What a scope and the provider have in common: each owns services and ends them, newest first. An object
/// ends with its `dispose()` or `async_dispose()` member, if it has one, and then its destructor.
/// No other thread may be using the scope, or for the provider any scope, during these calls.
class OwningResolver : public Resolver {
 public:
  /// Ends everything that is left, and then throws the first failure. An object that has only
  /// `async_dispose()` is destroyed and counts as a failure. A second call does nothing.
  void dispose();

  /// Whether some object here has an `async_dispose()` member.
  bool needs_async_disposal() const;

  /// Ends objects up to the next that has `async_dispose()`, and returns what that returned. The caller
  /// awaits it before the next step, and finishes with `dispose()`:
  ///
  ///     while (auto step = scope.dispose_step<asio::awaitable<void>>()) {
  ///       try {
  ///         co_await std::move(*step);
  ///       } catch (...) {
  ///         scope.fail_disposal(std::current_exception());
  ///       }
  ///     }
  ///     scope.dispose();
  template <class Awaitable>
  std::optional<Awaitable> dispose_step() {
    std::optional<Awaitable> step;
    advance_disposal(detail::di::type_id<Awaitable>, &step);
    return step;
  }

  /// Records that awaiting a step failed, for `dispose()` to throw.
  void fail_disposal(std::exception_ptr failure);

 protected:
  using Resolver::Resolver;
  ~OwningResolver() = default;

 private:
  void advance_disposal(detail::di::TypeId awaitable, void* step);
};

}  // namespace jobkeel
