#pragma once

#include <any>

#include "jobkeel/services/event_loop.hpp"
#include "jobkeel/services/json.hpp"
#include "jobkeel/services/logger.hpp"
#include "jobkeel/services/work_context.hpp"

namespace jobkeel {

class ScopeFactory;

namespace detail {

struct CommandType;

/// Gives each work item a scope of its own: creates it, builds the handler in it, executes the command,
/// and disposes of it. A singleton.
class CommandBus {
 public:
  CommandBus(ScopeFactory& scopes, EventLoop& loop, const HostLog& log)
      : scopes_(scopes), loop_(loop), log_(log, "host") {}

  /// The command is `preset` if that holds one, and is otherwise read from the item's payload. With a
  /// plain handler all of this happens on a pool thread, so its services may block too.
  /// Throws what the handler threw, or else what the disposal threw. The arguments must outlive the call.
  asio::awaitable<Json> async_execute(const CommandType& type, const std::any& preset, const WorkItem& item);

 private:
  class Execution;

  ScopeFactory& scopes_;
  EventLoop& loop_;
  NamedLogger log_;
};

}  // namespace detail
}  // namespace jobkeel
