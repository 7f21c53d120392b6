#pragma once

#include <source_location>
#include <string>

#include "jobkeel/services/detail/command_catalog.hpp"

/// The parts of a pipeline differ only in what is said here: a method's name, an order, an extra argument.

namespace jobkeel::detail {
namespace role {

template <Stage::Order When, class Receiver, class... Extras>
struct Role {
  static constexpr Stage::Order order = When;
  static constexpr bool scoped = false;

  template <class Command, class Target>
  static Routine routine(Target target, ServiceCollection& services, std::string name,
                         std::source_location where) {
    return make_routine<Receiver, offer::Command<Command>, offer::TheCall, Extras...>(
        std::move(target), services, std::move(name), where);
  }
};

struct Middleware : Role<Stage::Order::around, sink::Nothing, offer::TheNext> {
  static constexpr std::string_view title = "middleware";
  template <class Class, class Command>
  static auto method() {
    return method_invoke<Class, Command>();
  }
};
struct ScopedMiddleware : Middleware {
  static constexpr bool scoped = true;
};
struct Validator : Role<Stage::Order::before, sink::Verdict, offer::TheValidation> {
  static constexpr std::string_view title = "validator";
  template <class Class, class Command>
  static auto method() {
    return method_validate<Class, Command>();
  }
};
struct PreProcessor : Role<Stage::Order::before, sink::Nothing> {
  static constexpr std::string_view title = "pre-processor";
  template <class Class, class Command>
  static auto method() {
    return method_before<Class, Command>();
  }
};
struct PostProcessor : Role<Stage::Order::after, sink::Nothing> {
  static constexpr std::string_view title = "post-processor";
  template <class Class, class Command>
  static auto method() {
    return method_after<Class, Command>();
  }
};

}  // namespace role

template <class Class>
struct FixedClass {
  template <class Command>
  using For = Class;
};

template <template <class...> class Class>
struct ClassPerCommand {
  template <class Command>
  static constexpr auto instantiate() {
    static_assert(!std::is_same_v<Command, AnyCommand>,
                  "jobkeel: list the commands to instantiate the template for, as in pipeline<A, B>()");
    return std::type_identity<Class<Command>>();
  }
  template <class Command>
  using For = typename decltype(instantiate<Command>())::type;
};

struct StageWriter {
  template <class Role, class Command, class Choice>
  void add_class(std::source_location where) {
    using Class = typename Choice::template For<Command>;
    Role::scoped ? services.if_absent().add_scoped<Class>(where)
                 : services.if_absent().advising(take_as_parameter).add_singleton<Class>(where);
    add<Role, Command>(Role::template method<Class, Command>(),
                       std::string(Role::title).append(" ").append(type_name<Class>()), where);
  }

  template <class Role, class Command, class Function>
  void add_function(const FunctionTarget<Function>& function, std::source_location where) {
    add<Role, Command>(function, std::string(Role::title), where);
  }

  template <class Role, class Command, class Target>
  void add(Target target, std::string name, std::source_location where) {
    catalog.add(SharedStage{
        std::is_same_v<Command, AnyCommand> ? nullptr : &boxed_type<Command>,
        {Role::order, Role::template routine<Command>(std::move(target), services, std::move(name), where)},
        where});
  }

  template <class Command, class Mapper>
  void add_mapper(std::source_location where) {
    constexpr bool maps_in = requires { &Mapper::to_entity; } || requires {
      overload_for<Command>(&Mapper::to_entity);
    } || requires { &Mapper::template to_entity<Command>; };
    constexpr bool maps_out = requires { &Mapper::to_result; };
    static_assert(maps_in || maps_out,
                  "jobkeel: give the mapper a public method to_entity, or one to_result, or both");

    services.if_absent().advising(take_as_parameter).add_singleton<Mapper>(where);
    Mapping mapping{.command = &boxed_type<Command>, .mapper = type_name<Mapper>(), .where = where};
    const std::string name(mapping.mapper);
    if constexpr (maps_in) {
      const auto target = method_to_entity<Mapper, Command>();
      mapping.to_entity =
          make_routine<sink::Entity, offer::Command<Command>>(target, services, name + "::to_entity", where);
      mapping.entity = &boxed_type<Yield<decltype(target), offer::Command<Command>>>;
    }
    if constexpr (maps_out) {
      const auto target = method_to_result<Mapper, Command>();
      using Handled = FirstParameter<decltype(target)>;
      mapping.to_result =
          make_routine<sink::Result, offer::Result<Handled>>(target, services, name + "::to_result", where);
      mapping.handled = &boxed_type<Handled>;
      mapping.result = &boxed_type<Yield<decltype(target), offer::Result<Handled>>>;
    }
    catalog.add(std::move(mapping));
  }

  ServiceCollection& services;
  CommandCatalog& catalog;
};

}  // namespace jobkeel::detail
