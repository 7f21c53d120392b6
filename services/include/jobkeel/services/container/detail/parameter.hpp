#pragma once

// Every form that a parameter can take: what it asks for, and how the resolved pointer becomes its value.

#include <new>
#include <string_view>
#include <type_traits>

#include "jobkeel/services/container/annotations.hpp"
#include "jobkeel/services/container/detail/recipe.hpp"
#include "jobkeel/services/container/detail/storage.hpp"

namespace jobkeel::detail::di {

/// Defined beside the other recipes, which in turn depend on this file.
template <template <class...> class Service, class... Arguments>
const Recipe* instantiate(TypeId implementation);

/// The standard library's templates are nobody's template-wide services, and do not all bear being probed.
template <class T>
consteval bool is_standard() {
  return std::string_view(__PRETTY_FUNCTION__).find("T = std::") != std::string_view::npos;
}

template <class Service>
constexpr void note_template(Dependency& /*dependency*/, TypeTag<Service>) {}

template <template <class...> class Service, class... Arguments>
constexpr void note_template(Dependency& dependency, TypeTag<Service<Arguments...>>) {
  if constexpr (!is_standard<Service<Arguments...>>()) {
    dependency.service_template = template_id<Service>;
    dependency.instantiate = &instantiate<Service, Arguments...>;
  }
}

template <class Service>
constexpr Dependency ask_for(Dependency::Kind kind) {
  using Plain = std::remove_const_t<Service>;
  Dependency dependency{.kind = kind, .service = type_id<Plain>, .read_only = std::is_const_v<Service>};
  note_template(dependency, TypeTag<Plain>{});
  return dependency;
}

template <class T>
struct Parameter {
  static constexpr Dependency dependency{.kind = Dependency::Kind::value,
                                         .service = type_id<std::remove_cvref_t<T>>};
};

template <class T>
inline constexpr bool is_injectable = Parameter<T>::dependency.kind != Dependency::Kind::value;

template <class... P>
inline constexpr std::array<const Dependency*, sizeof...(P)> dependencies_of{&Parameter<P>::dependency...};

template <class Service>
struct Parameter<Service&> {
  static constexpr Dependency dependency = ask_for<Service>(Dependency::Kind::one);
  static Service& unpack(void* resolved) { return *static_cast<Service*>(resolved); }
};

template <class Service>
inline constexpr Dependency optional_dependency = ask_for<Service>(Dependency::Kind::optional);

/// Only for classes: a `const char*` is a plain value.
template <class Service>
  requires std::is_class_v<Service>
struct Parameter<Service*> {
  static constexpr Dependency dependency = optional_dependency<Service>;
  static Service* unpack(void* resolved) { return static_cast<Service*>(resolved); }
};

template <class List>
  requires is_list<List>
struct Parameter<List> {
  using Service = std::remove_pointer_t<typename List::value_type>;

  static constexpr Dependency dependency = ask_for<Service>(Dependency::Kind::list);

  static List unpack(void* resolved) {
    auto* const first = static_cast<Service* const*>(resolved);
    auto* last = first;
    while (*last != nullptr) ++last;
    return List(first, last);
  }
};

template <class T, KeyLiteral Key>
struct Parameter<Keyed<T, Key>> {
  using Unkeyed = Parameter<std::conditional_t<std::is_pointer_v<T> || is_list<T>, T, T&>>;

  static constexpr Dependency dependency = [] {
    Dependency keyed = Unkeyed::dependency;
    keyed.key = &key_from<Key>;
    return keyed;
  }();

  static Keyed<T, Key> unpack(void* resolved) { return Unkeyed::unpack(resolved); }
};

template <>
struct Parameter<const ServiceKey&> {
  static constexpr Dependency dependency{.kind = Dependency::Kind::key};
  static const ServiceKey& unpack(void* resolved) { return *static_cast<const ServiceKey*>(resolved); }
};

template <>
struct Parameter<ServiceKey> : Parameter<const ServiceKey&> {};

template <class T>
inline constexpr bool is_wrapper = is_list<T>;
template <class T, KeyLiteral Key>
inline constexpr bool is_wrapper<Keyed<T, Key>> = true;

/// A constructor may keep this reference and a coroutine may suspend with it, so the scope owns the value.
template <class Wrapper>
  requires is_wrapper<Wrapper>
struct Parameter<const Wrapper&> {
  static void* make(void* storage, void* const* resolved, void* /*context*/) {
    return ::new (storage) Wrapper(Parameter<Wrapper>::unpack(*resolved));
  }

  static constexpr Signature signature{dependencies_of<Wrapper>, &make};
  static constexpr Recipe holder{
      .signatures = {&signature, 1}, .size = sizeof(Wrapper), .teardown = teardown_of<Wrapper>()};
  static constexpr Dependency dependency{.kind = Dependency::Kind::held, .holder = &holder};

  static const Wrapper& unpack(void* resolved) { return *static_cast<const Wrapper*>(resolved); }
};

}  // namespace jobkeel::detail::di
