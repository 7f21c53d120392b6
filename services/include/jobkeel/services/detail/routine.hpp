#pragma once

#include <source_location>
#include <string>
#include <type_traits>

#include "jobkeel/services/container.hpp"
#include "jobkeel/services/detail/awaitable_traits.hpp"
#include "jobkeel/services/detail/pipeline.hpp"

/// Makes a Routine of a user's lambda or method. A target is what to call; offers are the arguments that it
/// may take beside services; a sink receives what it returns.

namespace jobkeel::detail {

template <class T>
concept Callable = requires { &T::operator(); } || std::is_function_v<std::remove_pointer_t<T>>;

// What the container advises one of the host's singletons that wants a scoped service.
inline constexpr std::string_view take_as_parameter =
    "it lives as long as the host: take the scoped service as a parameter of its method, not of its "
    "constructor";
inline constexpr std::string_view open_a_scope =
    "a hosted service lives as long as the host: give it a ScopeFactory& and open a scope for each item,\n"
    "  as in `auto scope = scopes.create_scope(); scope.get<Orders>().reconcile();`";

template <class Function, class... P>
constexpr bool is_const_callable(di::Types<P...> /*parameters*/) {
  return std::is_invocable_v<const Function&, P...>;
}

/// Copies share the function, so that it need not be copyable itself.
template <class Function>
class FunctionTarget {
 public:
  using Parameters = di::ParametersOf<Function>;
  static_assert(
      is_const_callable<Function>(Parameters()),
      "jobkeel: drop `mutable`, because several threads may call this at once; keep state in a service");

  explicit FunctionTarget(Function function)
      : function_(std::make_shared<const Function>(std::move(function))) {}

  template <class... Arguments>
  decltype(auto) operator()(Resolver& scope, Arguments&&... arguments) const {
    return scope.invoke(*function_, std::forward<Arguments>(arguments)...);
  }

  template <class... Arguments>
  void check(ServiceCollection& services, std::string name, std::source_location where) const {
    services.check_call<Arguments...>(std::move(name), *function_, where);
  }

 private:
  std::shared_ptr<const Function> function_;
};

template <class Service, auto Method>
struct MethodTarget {
  using Parameters = decltype(di::declared_parameters(Method));

  template <class... Arguments>
  decltype(auto) operator()(Resolver& scope, Arguments&&... arguments) const {
    return scope.invoke(Method, scope.get<Service>(), std::forward<Arguments>(arguments)...);
  }

  template <class... Arguments>
  void check(ServiceCollection& services, std::string name, std::source_location where) const {
    services.check_call<Service&, Arguments...>(std::move(name), Method, where);
  }
};

template <class Service, auto Method>
auto target_for() {
  if constexpr (std::is_member_function_pointer_v<decltype(Method)>) {
    return MethodTarget<Service, Method>();
  } else {
    return FunctionTarget(Method);
  }
}

template <class First, class... Rest>
std::remove_cvref_t<First> first_of(di::Types<First, Rest...>);
void first_of(di::Types<>);

template <class... P>
constexpr bool takes_no_rvalue(di::Types<P...> /*parameters*/) {
  return !(std::is_rvalue_reference_v<P> || ...);
}

/// The command, event or entity that a target works on.
template <class Target>
using FirstParameter = decltype(first_of(typename Target::Parameters()));

template <class Subject, class Result, class Class, class... Rest>
constexpr auto overload_for(Result (Class::*method)(const Subject&, Rest...)) {
  return method;
}
template <class Subject, class Result, class Class, class... Rest>
constexpr auto overload_for(Result (Class::*method)(const Subject&, Rest...) const) {
  return method;
}

// `method_NAME<Service, Subject>()` is the target for the one method of that name, its instance for the
// subject if it is a template, or its overload for the subject. Only a macro can take a member's name.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define JOBKEEL_DEFINE_METHOD(NAME)                                                        \
  template <class Service, class Subject>                                                  \
  auto method_##NAME() {                                                                   \
    if constexpr (requires { di::declared_parameters(&Service::NAME); }) {                 \
      return target_for<Service, &Service::NAME>();                                        \
    } else if constexpr (requires { overload_for<Subject>(&Service::NAME); }) {            \
      return MethodTarget<Service, overload_for<Subject>(&Service::NAME)>();               \
    } else if constexpr (requires { &Service::template NAME<Subject>; }) {                 \
      return target_for<Service, &Service::template NAME<Subject>>();                      \
    } else {                                                                               \
      static_assert(sizeof(Service) == 0, "jobkeel: give the class a public method " #NAME \
                                          "(...); overloads take the subject by const&");  \
    }                                                                                      \
  }
// NOLINTEND(bugprone-macro-parentheses)
JOBKEEL_DEFINE_METHOD(execute)
JOBKEEL_DEFINE_METHOD(handle)
JOBKEEL_DEFINE_METHOD(invoke)
JOBKEEL_DEFINE_METHOD(validate)
JOBKEEL_DEFINE_METHOD(before)
JOBKEEL_DEFINE_METHOD(after)
JOBKEEL_DEFINE_METHOD(to_entity)
JOBKEEL_DEFINE_METHOD(to_result)
#undef JOBKEEL_DEFINE_METHOD

/// Stands for the command in a stage that serves all of them.
struct AnyCommand {};

namespace offer {

template <class T>
struct Command {
  static const T& from(Execution& execution) { return execution.command_box().get<T>(); }
};
template <>
struct Command<AnyCommand> {
  static const AnyCommand& from(Execution& /*execution*/) {
    static constexpr AnyCommand any;
    return any;
  }
};
template <class T>
struct Entity {
  static T& from(Execution& execution) { return execution.entity.get<T>(); }
};
template <class T>
struct Result {
  static T& from(Execution& execution) { return execution.result_box().get<T>(); }
};
struct TheCall {
  static Call& from(Execution& execution) { return execution; }
};
struct TheNext {
  static Next& from(Execution& execution) { return execution.next; }
};
struct TheValidation {
  static Validation& from(Execution& execution) { return execution.validation = {}; }
};

}  // namespace offer

template <class Target, class... Offers>
struct Bound {
  decltype(auto) operator()(Execution& execution) const {
    return target(execution.scope, if_wanted(Offers::from(execution))..., if_wanted(execution.stop));
  }

  Target target;
};

template <class Returned>
struct Awaited {
  using Type = std::remove_cvref_t<Returned>;
};
template <class T>
struct Awaited<asio::awaitable<T>> {
  using Type = T;
};

/// What the target gives, once awaited if it is a coroutine.
template <class Target, class... Offers>
using Yield = typename Awaited<std::invoke_result_t<const Bound<Target, Offers...>&, Execution&>>::Type;

template <class Sink, class T>
asio::awaitable<void> await_into(asio::awaitable<T> work, Execution& execution) {
  if constexpr (std::is_void_v<T>) {
    co_await std::move(work);
    Sink::take(execution);
  } else {
    Sink::take(execution, co_await std::move(work));
  }
}

/// Also has `build()` check the target's other parameters, under `name`.
template <class Sink, class... Offers, class Target>
Routine make_routine(Target target, ServiceCollection& services, std::string name,
                     std::source_location where) {
  static_assert(takes_no_rvalue(typename Target::Parameters()),
                "jobkeel: take the command or event by const&, because other stages read it too");
  target.template check<IfWanted<decltype(Offers::from(std::declval<Execution&>()))>...,
                        IfWanted<std::stop_token&>>(services, std::move(name), where);

  Bound<Target, Offers...> bound{std::move(target)};
  using Returned = decltype(bound(std::declval<Execution&>()));
  if constexpr (is_awaitable<Returned>) {
    return {.async_run = [bound = std::move(bound)](Execution& execution) {
      return await_into<Sink>(bound(execution), execution);
    }};
  } else if constexpr (std::is_void_v<Returned>) {
    return {.run = [bound = std::move(bound)](Execution& execution) {
      bound(execution);
      Sink::take(execution);
    }};
  } else {
    return {
        .run = [bound = std::move(bound)](Execution& execution) { Sink::take(execution, bound(execution)); }};
  }
}

namespace sink {

struct Nothing {
  template <class... Returned>
  static void take(Execution& /*execution*/, Returned&&... /*returned*/) {
    static_assert(sizeof...(Returned) == 0,
                  "jobkeel: return void or asio::awaitable<void>; nothing would read this value");
  }
};
struct Result {
  static void take(Execution& execution) { execution.result_box() = {}; }
  template <class T>
  static void take(Execution& execution, T result) {
    execution.set_result(std::move(result));
  }
};
struct Entity {
  template <class T>
  static void take(Execution& execution, T entity) {
    execution.entity = Box::of(std::move(entity));
  }
};
struct Verdict {
  static void take(Execution& execution) {
    if (!execution.validation.errors().empty()) throw ValidationError(execution.validation.errors());
  }
};

}  // namespace sink
}  // namespace jobkeel::detail
