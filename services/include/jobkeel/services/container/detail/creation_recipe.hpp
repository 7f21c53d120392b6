#pragma once

// Recipes for objects that a caller builds on request, with arguments of its own, and then owns.

#include <type_traits>

#include "jobkeel/services/container/detail/class_recipe.hpp"

namespace jobkeel::detail::di {

template <class... Arguments, class... Candidates>
constexpr auto constructors_taking(Types<Candidates...>) {
  return (Types<>{} + ... + Binder<Temporaries::allowed, Arguments...>::bind(Candidates{}));
}

template <class... Candidates>
constexpr auto injectable_among(Types<Candidates...>) {
  return (Types<>{} + ... + if_injectable(Candidates{}));
}

template <class Class, class Candidates>
struct CreationRecipe;

template <class Class, class... Candidates>
struct CreationRecipe<Class, Types<Candidates...>> {
  static constexpr Signature signatures[]{
      {Construction<Class, Candidates>::dependencies, &Construction<Class, Candidates>::make_on_heap}...};
  static constexpr Recipe recipe{
      .service = type_id<Class>, .product = type_id<Class>, .signatures = signatures};
};

template <class Class, class... Arguments>
constexpr const Recipe* creation_recipe() {
  if constexpr (has_constructors<Class>()) {
    using Usable = decltype(injectable_among(constructors_taking<Arguments...>(ConstructorsOf<Class>{})));
    constexpr bool any = !std::is_same_v<Usable, Types<>>;
    static_assert(any,
                  "jobkeel: pass exactly the arguments that a constructor takes besides its services, and "
                  "take each service by reference");
    if constexpr (any) return &CreationRecipe<Class, Usable>::recipe;
  }
  return nullptr;
}

template <class Class>
inline constexpr Dependency unregistered_dependency{.kind = Dependency::Kind::held,
                                                    .holder = class_recipe<Class, Class>()};

/// Builds by the longest constructor that needs nothing but `arguments`. Throws ServiceError if none does.
void* create_without_services(const Recipe& recipe, void* const* arguments);

}  // namespace jobkeel::detail::di
