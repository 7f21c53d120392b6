#pragma once

#include "jobkeel/services/container/detail/owner.hpp"
#include "jobkeel/services/container/owning_resolver.hpp"

namespace jobkeel {

class ScopeFactory;

/// Owns the scoped and transient services of one unit of work. The first kilobyte of them lives inside it,
/// so it cannot be moved. One thread at a time may use it; that need not be the same thread each time.
class Scope : public OwningResolver {
 public:
  /// The same as `scopes.create_scope()`, for `std::optional::emplace` and `std::make_unique`.
  explicit Scope(const ScopeFactory& scopes);

  /// As `dispose()`, but a failure is reported as a warning.
  ~Scope() { services_.close(); }

 private:
  friend class Resolver;

  explicit Scope(detail::di::Root& root);

  detail::di::Owner services_;
};

/// Opens scopes, from any thread. The provider has one, which any service may take as `ScopeFactory&`.
class ScopeFactory {
 public:
  ScopeFactory(const ScopeFactory&) = delete;
  ScopeFactory& operator=(const ScopeFactory&) = delete;

  /// Throws ServiceError once the provider has ended.
  Scope create_scope() const { return Scope(*this); }

 private:
  friend class Scope;
  friend class detail::di::Root;

  explicit ScopeFactory(detail::di::Root& root) : root_(root) {}

  detail::di::Root& root_;
};

}  // namespace jobkeel
