#include "jobkeel/services/detail/command_bus.hpp"

#include <optional>

#include <boost/asio/this_coro.hpp>

#include "jobkeel/services/detail/async_dispose.hpp"
#include "jobkeel/services/detail/command_catalog.hpp"
#include "jobkeel/services/detail/text.hpp"
#include "jobkeel/services/errors.hpp"

namespace jobkeel::detail {

/// The state of one execution, which may pass between the event loop and a pool thread.
class CommandBus::Execution {
 public:
  Execution(const CommandBus& bus, const WorkItem& item)
      : bus_(bus), item_(item), scope_(bus.scopes_), stop_(item.stop) {
    scope_.get<WorkContext>().item_ = item;
  }

  void execute(const CommandType& type, const std::any& preset) {
    try {
      result_ = type.execute(scope_, command(type, preset), stop_);
    } catch (...) {
      fail();
    }
    dispose_unless_asynchronous();
  }

  asio::awaitable<void> async_execute(const CommandType& type, const std::any& preset) {
    try {
      result_ = co_await type.async_execute(scope_, command(type, preset), stop_);
    } catch (...) {
      fail();
    }
    dispose_unless_asynchronous();
  }

  bool disposed() const { return disposed_; }

  asio::awaitable<void> async_dispose() {
    try {
      co_await detail::async_dispose(scope_);
    } catch (...) {
      fail();
    }
  }

  Json take_result() {
    if (error_) std::rethrow_exception(error_);
    return std::move(result_);
  }

 private:
  const std::any& command(const CommandType& type, const std::any& preset) {
    if (preset.has_value()) return preset;
    try {
      return parsed_ = type.parse(item_.payload);
    } catch (const JsonError& error) {
      throw InvalidCommand(
          fmt::format("the payload does not fit the command {}: {}", type.name, error.what()));
    }
  }

  void dispose_unless_asynchronous() {
    if (scope_.needs_async_disposal()) return;
    disposed_ = true;
    try {
      scope_.dispose();
    } catch (...) {
      fail();
    }
  }

  void fail() {
    if (!error_) {
      error_ = std::current_exception();
      return;
    }
    const NamedLogger log = item_.job != nullptr ? bus_.log_.about(*item_.job) : bus_.log_;
    log.warn("the handler failed, and so did the disposal of its scope: {}",
             message_of(std::current_exception()));
  }

  const CommandBus& bus_;
  const WorkItem& item_;
  std::any parsed_;
  Scope scope_;
  std::stop_token stop_;
  bool disposed_ = false;
  Json result_;
  std::exception_ptr error_;
};

asio::awaitable<Json> CommandBus::async_execute(const CommandType& type, const std::any& preset,
                                                const WorkItem& item) {
  Execution execution(*this, item);
  if (type.execute != nullptr) {
    co_await loop_.async_run([&] { execution.execute(type, preset); });
  } else {
    co_await execution.async_execute(type, preset);
  }
  if (!execution.disposed()) {
    // Otherwise, after a cancellation, the next co_await would throw before it began.
    co_await asio::this_coro::reset_cancellation_state();
    co_await execution.async_dispose();
  }
  co_return execution.take_result();
}

}  // namespace jobkeel::detail
