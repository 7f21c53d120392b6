#pragma once

#include "jobkeel/services/container/owning_resolver.hpp"
#include "jobkeel/services/container/scope.hpp"

namespace jobkeel {

/// The root, which owns the singletons. Moving it moves no service, and leaves its scopes and every injected
/// reference valid. End the scopes first: one that outlasts the provider refuses lookups, but its objects
/// may still refer to singletons.
class ServiceProvider : public OwningResolver {
 public:
  ServiceProvider(ServiceProvider&& other) noexcept;
  ServiceProvider& operator=(ServiceProvider&& other) noexcept;

  /// As `dispose()`, but a failure is reported as a warning.
  ~ServiceProvider();

  /// Constructs now, on this thread, the singletons that a later lookup would: those that something
  /// depends on, and the newest unkeyed one of each service. A failure is a warning, and that singleton is
  /// tried again when it is needed.
  void construct_singletons();

 private:
  friend class ServiceCollection;

  explicit ServiceProvider(detail::di::Root& root);
};

}  // namespace jobkeel
