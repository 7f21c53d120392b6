#pragma once

// A listed member is resolved as one more parameter, after the constructor's.

#include <type_traits>

#include "jobkeel/services/container/detail/parameter.hpp"

namespace jobkeel::detail::di {

template <class Class, class Field>
Field field_type(Field Class::*);

template <auto Member, bool IsRequired, KeyLiteral... Key>
struct InjectedMember {
  using Field = decltype(field_type(Member));
  static_assert(std::is_pointer_v<Field> || is_list<Field>,
                "jobkeel: make this injected member a T*, a std::vector<T*> or a std::span<T* const>");
  static_assert(sizeof...(Key) <= 1, "jobkeel: give an injected member one key at most");

  static constexpr Dependency dependency = [] {
    Dependency wanted = Parameter<Field>::dependency;
    if (IsRequired && wanted.kind == Dependency::Kind::optional) wanted.kind = Dependency::Kind::one;
    ((wanted.key = &key_from<Key>), ...);
    return wanted;
  }();

  template <class Class>
  static void fill(Class& object, void* resolved) {
    object.*Member = Parameter<Field>::unpack(resolved);
  }
};

template <auto Member, KeyLiteral... Key>
struct Parameter<Required<Member, Key...>> : InjectedMember<Member, true, Key...> {};

template <auto Member, KeyLiteral... Key>
struct Parameter<IfRegistered<Member, Key...>> : InjectedMember<Member, false, Key...> {};

template <class Class>
struct MembersOf : std::type_identity<Members<>> {};

template <class Class>
  requires requires { typename Class::InjectedMembers; }
struct MembersOf<Class> : std::type_identity<typename Class::InjectedMembers> {};

}  // namespace jobkeel::detail::di
