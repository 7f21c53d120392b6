#pragma once

// What a class or a caller can say when plain parameters do not say enough.

#include <type_traits>
#include <utility>

#include "jobkeel/services/container/detail/key_literal.hpp"
#include "jobkeel/services/container/detail/types.hpp"

namespace jobkeel {

/// A parameter that names the key of what it wants: `Keyed<Cache, "hot">` or `Keyed<Cache, Tier::hot>`.
/// `Keyed<Cache*, "hot">` is optional and `Keyed<std::vector<Cache*>, "hot">` is a list. It owns no service.
template <class T, detail::di::KeyLiteral Key>
class Keyed {
 public:
  // NOLINTNEXTLINE(google-explicit-constructor): a test passes the bare service.
  Keyed(T& service) : service_(&service) {}

  T& get() const { return *service_; }
  T& operator*() const { return *service_; }
  T* operator->() const { return service_; }

 private:
  T* service_;
};

template <class T, detail::di::KeyLiteral Key>
  requires std::is_pointer_v<T> || detail::di::is_list<T>
class Keyed<T, Key> {
 public:
  // NOLINTNEXTLINE(google-explicit-constructor): a test passes the bare pointer or list.
  Keyed(T services) : services_(std::move(services)) {}

  const T& get() const { return services_; }

 private:
  T services_;
};

/// Lists the constructors to choose from, in place of deducing them:
///
///     using InjectedConstructors = jobkeel::Constructors<Report(Printer&), Report(Mailer&)>;
template <class... Signatures>
struct Constructors {};

/// Lists the members to fill once the constructor has returned. Each is a pointer or a list:
///
///     using InjectedMembers = jobkeel::Members<jobkeel::Required<&Report::clock_>,
///                                              jobkeel::IfRegistered<&Report::cache_, "hot">>;
template <class... Entries>
struct Members {};

/// A member whose service must be registered, under the key if one is given.
template <auto Member, detail::di::KeyLiteral... Key>
struct Required {};

/// A member that is set to null when its service is not registered.
template <auto Member, detail::di::KeyLiteral... Key>
struct IfRegistered {};

template <template <class...> class... Implementations>
struct Templates {};

/// The class templates that a template-wide registration may name for `Service`. Only the code that asks for
/// `Repository<Order>` can instantiate `SqlRepository<Order>`, so say this where all such code sees it:
///
///     template <>
///     struct jobkeel::ImplementedBy<Repository> : jobkeel::Templates<SqlRepository> {};
template <template <class...> class Service>
struct ImplementedBy : Templates<Service> {};

template <class Argument>
struct IfWanted {
  Argument&& argument;
};

/// Marks an argument of `invoke` or `create` that the target is free to have no parameter for.
template <class Argument>
IfWanted<Argument> if_wanted(Argument&& argument) {
  return {std::forward<Argument>(argument)};
}

}  // namespace jobkeel
