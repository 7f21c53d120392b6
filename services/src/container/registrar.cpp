#include "jobkeel/services/container/registrar.hpp"

#include <algorithm>

#include "jobkeel/services/container/service_collection.hpp"

namespace jobkeel {
namespace {

bool registers(const detail::di::Registration& registration, detail::di::TypeId service,
               const ServiceKey& key) {
  return registration.is_implementation() && registration.recipe->service == service &&
         registration.key == key;
}

}  // namespace

Registrar Registrar::keyed(ServiceKey key) const {
  Registrar qualified = *this;
  qualified.key_ = std::move(key);
  return qualified;
}

Registrar Registrar::named(std::string name) const {
  Registrar qualified = *this;
  qualified.name_ = std::move(name);
  return qualified;
}

Registrar Registrar::advising(std::string_view advice) const {
  Registrar qualified = *this;
  qualified.advice_ = advice;
  return qualified;
}

Registrar Registrar::if_absent() const {
  Registrar qualified = *this;
  qualified.on_conflict_ = OnConflict::keep;
  return qualified;
}

Registrar Registrar::replacing() const {
  Registrar qualified = *this;
  qualified.on_conflict_ = OnConflict::replace;
  return qualified;
}

ServiceCollection& Registrar::add(Role role, Lifetime lifetime, const detail::di::Recipe* recipe,
                                  Where where) {
  return add(role, lifetime, recipe, where, nullptr);
}

ServiceCollection& Registrar::add(Role role, Lifetime lifetime, const detail::di::Recipe* recipe, Where where,
                                  std::shared_ptr<void> factory) {
  if (on_conflict_ == OnConflict::keep && contains(recipe->service)) return *collection_;
  if (on_conflict_ == OnConflict::replace) remove(recipe->service);
  collection_->registrations_.push_back({.role = role,
                                         .lifetime = lifetime,
                                         .recipe = recipe,
                                         .factory = std::move(factory),
                                         .key = key_,
                                         .name = name_,
                                         .where = where,
                                         .advice = advice_});
  return *collection_;
}

ServiceCollection& Registrar::remove(detail::di::TypeId service) {
  std::erase_if(collection_->registrations_, [&](const detail::di::Registration& registration) {
    return registers(registration, service, key_) && (name_.empty() || registration.name == name_);
  });
  return *collection_;
}

bool Registrar::contains(detail::di::TypeId service) const {
  return std::ranges::any_of(collection_->registrations_, [&](const detail::di::Registration& registration) {
    return registers(registration, service, key_) && registration.name == name_;
  });
}

}  // namespace jobkeel
