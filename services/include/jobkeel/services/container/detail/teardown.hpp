#pragma once

#include <memory>
#include <optional>
#include <type_traits>

#include "jobkeel/services/container/detail/recipe.hpp"

namespace jobkeel::detail::di {

/// What sits in a product's storage: the object itself, or a factory's pointer to it.
template <class Stored>
struct Storage {
  using Object = Stored;
  static Object& object(void* storage) { return *static_cast<Stored*>(storage); }
  static void destroy(void* storage) { object(storage).Stored::~Stored(); }
};

template <class T, class Deleter>
struct Storage<std::unique_ptr<T, Deleter>> {
  using Object = T;
  static Object& object(void* storage) { return **static_cast<std::unique_ptr<T, Deleter>*>(storage); }

  static void destroy(void* storage) {
    auto* const stored = static_cast<std::unique_ptr<T, Deleter>*>(storage);
    auto owner = std::move(*stored);
    std::destroy_at(stored);
    // Outside unique_ptr's destructor, where an exception from the object's would end the process.
    if (owner) owner.get_deleter()(owner.release());
  }
};

template <class Stored>
constexpr Teardown teardown_of() {
  using Access = Storage<Stored>;
  using Object = typename Access::Object;

  Teardown teardown;
  if constexpr (!std::is_trivially_destructible_v<Stored>) teardown.destroy = &Access::destroy;
  if constexpr (requires(Object& object) { object.dispose(); }) {
    teardown.dispose = [](void* storage) { Access::object(storage).dispose(); };
  }
  if constexpr (requires(Object& object) { object.async_dispose(); }) {
    using Awaitable = decltype(std::declval<Object&>().async_dispose());
    teardown.awaitable = type_id<Awaitable>;
    teardown.async_dispose = [](void* storage, void* optional) {
      static_cast<std::optional<Awaitable>*>(optional)->emplace(Access::object(storage).async_dispose());
    };
  }
  return teardown;
}

/// The recipe for a service whose signatures each leave a `Stored` for the container to tear down.
template <class Service, class Stored>
constexpr Recipe recipe_owning(std::span<const Signature> signatures) {
  return {.service = type_id<std::remove_const_t<Service>>,
          .product = type_id<typename Storage<Stored>::Object>,
          .read_only = std::is_const_v<Service>,
          .signatures = signatures,
          .size = sizeof(Stored),
          .alignment = alignof(Stored),
          .teardown = teardown_of<Stored>()};
}

}  // namespace jobkeel::detail::di
