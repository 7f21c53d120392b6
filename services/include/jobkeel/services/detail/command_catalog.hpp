#pragma once

#include <any>
#include <deque>
#include <functional>
#include <source_location>
#include <stop_token>
#include <string>

#include "jobkeel/services/binding.hpp"
#include "jobkeel/services/container.hpp"
#include "jobkeel/services/detail/awaitable_traits.hpp"

namespace jobkeel::detail {

/// Who may ask for a command by its name.
enum class Reach {
  configuration,  ///< Nobody: it is built from the configuration, never from a payload.
  workers,        ///< A worker's `command` key.
  control_socket,
};

/// A command and its handler, with their types erased. Exactly one of the two ways to execute is set.
struct CommandType {
  std::string name;
  Reach reach = Reach::workers;
  std::any (*parse)(std::string_view json) = nullptr;
  Json (*execute)(Resolver& scope, const std::any& command, std::stop_token& stop) = nullptr;
  boost::asio::awaitable<Json> (*async_execute)(Resolver& scope, const std::any& command,
                                                std::stop_token& stop) = nullptr;
};

template <class Command, class Handler>
struct ErasedHandler {
  static decltype(auto) call(Resolver& scope, const std::any& command, std::stop_token& stop) {
    return scope.invoke(&Handler::execute, scope.get<Handler>(), std::any_cast<const Command&>(command),
                        if_wanted(stop));
  }

  static std::any parse(std::string_view json) { return from_json<Command>(json); }

  static Json execute(Resolver& scope, const std::any& command, std::stop_token& stop) {
    if constexpr (std::is_void_v<decltype(call(scope, command, stop))>) {
      call(scope, command, stop);
      return {};
    } else {
      return {to_json(call(scope, command, stop))};
    }
  }

  static boost::asio::awaitable<Json> async_execute(Resolver& scope, const std::any& command,
                                                    std::stop_token& stop) {
    if constexpr (std::is_void_v<typename decltype(call(scope, command, stop))::value_type>) {
      co_await call(scope, command, stop);
      co_return Json();
    } else {
      const auto result = co_await call(scope, command, stop);
      co_return Json{to_json(result)};
    }
  }
};

/// The commands of a host. It is filled before the host is built, and any thread may read it afterwards.
class CommandCatalog {
 public:
  template <class Command, class Handler>
  void add(ServiceCollection& services, std::string name, Reach reach,
           std::source_location where = std::source_location::current()) {
    using Erased = ErasedHandler<Command, Handler>;
    services.add_transient<Handler>(where)
        .template check_call<Handler&, const Command&, IfWanted<std::stop_token&>>(
            std::string(type_name<Handler>()) + "::execute", &Handler::execute, where);

    CommandType type{.name = std::move(name), .reach = reach, .parse = &Erased::parse};
    if constexpr (is_awaitable<typename decltype(std::function(&Erased::call))::result_type>) {
      type.async_execute = &Erased::async_execute;
    } else {
      type.execute = &Erased::execute;
    }
    add(std::move(type));
  }

  const CommandType* find(std::string_view name, Reach reach) const;
  std::vector<std::string_view> names(Reach reach) const;

 private:
  void add(CommandType type);

  std::deque<CommandType> types_;
};

}  // namespace jobkeel::detail
