#include "jobkeel/services/container/owning_resolver.hpp"

#include <utility>

#include "container/root.hpp"
#include "jobkeel/services/container/scope.hpp"
#include "jobkeel/services/container/service_provider.hpp"

namespace jobkeel {

void OwningResolver::dispose() {
  if (owner_ != nullptr) owner_->dispose();
}

bool OwningResolver::needs_async_disposal() const {
  return owner_ != nullptr && owner_->needs_async_disposal();
}

void OwningResolver::fail_disposal(std::exception_ptr failure) {
  if (owner_ != nullptr) owner_->fail_disposal(std::move(failure));
}

void OwningResolver::advance_disposal(detail::di::TypeId awaitable, void* step) {
  if (owner_ != nullptr) owner_->dispose_step(awaitable, step);
}

ServiceProvider::ServiceProvider(detail::di::Root& root) : OwningResolver(&root.singletons()) {}

void ServiceProvider::construct_singletons() {
  if (owner_ == nullptr || owner_->has_ended()) detail::di::Root::throw_ended();
  owner_->root().construct_singletons();
}

ServiceProvider::ServiceProvider(ServiceProvider&& other) noexcept
    : OwningResolver(std::exchange(other.owner_, nullptr)) {}

ServiceProvider& ServiceProvider::operator=(ServiceProvider&& other) noexcept {
  ServiceProvider previous(std::move(other));
  std::swap(owner_, previous.owner_);
  return *this;
}

ServiceProvider::~ServiceProvider() {
  if (owner_ != nullptr) owner_->close();
}

}  // namespace jobkeel
