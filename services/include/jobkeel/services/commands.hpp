#pragma once

#include <stop_token>
#include <string>
#include <utility>

#include <boost/asio/awaitable.hpp>

#include "jobkeel/services/detail/command_request.hpp"

namespace jobkeel {

namespace asio = boost::asio;

/// Executes commands at once. Whether a command runs here or in another process depends on how it was
/// registered, not on the calling code.
///
/// Injected into a scope, it runs them in that scope, as part of its work and under its thread rule.
/// Injected into a singleton, it gives each a new scope, and any thread may call it.
///
/// The result's type is `Command::Result` if there is one; otherwise name it, as in `execute<Receipt>(...)`,
/// or do without. Both forms throw what the pipeline threw.
class Commands {
 public:
  virtual ~Commands() = default;

  template <class Result = detail::DeclaredResult, class Command>
  detail::ResultOf<Result, Command> execute(const Command& command, CallOptions options = {}) {
    using Wanted = detail::ResultOf<Result, Command>;
    return detail::unbox<Wanted>(dispatch(detail::request_for<Wanted>(command, std::move(options))));
  }

  template <class Result = detail::DeclaredResult, class Command>
  asio::awaitable<detail::ResultOf<Result, Command>> async_execute(Command command,
                                                                   CallOptions options = {}) {
    using Wanted = detail::ResultOf<Result, Command>;
    const detail::CommandRequest request = detail::request_for<Wanted>(command, std::move(options));
    const detail::Box result = co_await async_dispatch(request);
    co_return detail::unbox<Wanted>(result);
  }

 private:
  virtual detail::Box dispatch(const detail::CommandRequest& request) = 0;
  virtual asio::awaitable<detail::Box> async_dispatch(const detail::CommandRequest& request) = 0;
};

}  // namespace jobkeel
