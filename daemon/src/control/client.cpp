#include "jobkeel/daemon/client.hpp"

#include <boost/asio/this_coro.hpp>
#include <fmt/format.h>

#include "control/tcp_destination.hpp"
#include "jobkeel/services/detail/thread_pool.hpp"
#include "jobkeel/services/errors.hpp"
#include "jobkeel/services/event_loop.hpp"
#include "jobkeel/workers/detail/controls.hpp"
#include "operations/operations.hpp"

namespace jobkeel {
namespace {

template <class Operation>
typename Operation::Result operate(Client& client, const Operation& operation,
                                   const CallOptions& options = {}) {
  return client.call<typename Operation::Result>(Operation::name, operation, options);
}

/// An operation carries a payload as a string, which would hide bytes that are not UTF-8.
void require_json(const Json& payload) {
  try {
    check_json(payload.text);
  } catch (const JsonError& error) {
    throw InvalidCommand(fmt::format("the payload is {}", error.what()));
  }
}

}  // namespace

Client::Client(std::filesystem::path state_dir, const Resolver* services)
    : Client(std::make_shared<detail::SocketTransport>(std::move(state_dir)), services) {}

Client::Client(const DaemonAddress& address, const Resolver* services)
    : Client(std::make_shared<detail::SocketTransport>(detail::tcp_destination(address)), services) {}

Client::Client(std::shared_ptr<detail::Transport> transport, const Resolver* services)
    : transport_(std::move(transport)), services_(services), pool_(std::make_unique<detail::ThreadPool>()) {}

Client::Client(Client&&) noexcept = default;

Client::~Client() = default;

Job Client::job(JobId id) {
  return call<Job>(detail::ShowJob::name, detail::ShowJob{.id = id, .steps = false});
}

Job Client::wait(JobId id, std::optional<Duration> timeout, const std::stop_token& stop) {
  const auto look = [&]() -> std::optional<Job> {
    try {
      return job(id);
    } catch (const Unavailable&) {
      return std::nullopt;
    } catch (const NoAnswer&) {
      return std::nullopt;
    }
  };
  return detail::await_finish(id, look, timeout, stop);
}

bool Client::cancel(JobId id) { return operate(*this, detail::CancelJobs{{{}, id}}).changed > 0; }

bool Client::retry(JobId id) { return operate(*this, detail::RetryJobs{{{}, id}}).changed > 0; }

bool Client::restart(JobId id) { return operate(*this, detail::RetryJobs{{{}, id, {}, true}}).changed > 0; }

bool Client::send_signal(std::optional<JobId> id, const UniqueJob* job, std::string name, Json payload) {
  require_json(payload);
  detail::SendSignal operation{.id = id, .signal = std::move(name), .payload = std::move(payload.text)};
  if (job != nullptr) {
    operation.worker = job->worker;
    operation.unique = job->unique;
  }
  const detail::SignalReport answer = operate(*this, operation);
  return detail::is_delivered({answer.outcome, answer.id}, operation.signal);
}

std::size_t Client::cancel_all(const JobFilter& filter) {
  const auto cancel_page = [this](const auto& page) { return operate(*this, detail::CancelJobs{page}); };
  return detail::change_all({{filter}}, cancel_page).changed;
}

std::size_t Client::retry_all(const JobFilter& filter) {
  const auto retry_page = [this](const auto& page) { return operate(*this, detail::RetryJobs{page}); };
  return detail::change_all({{filter}}, retry_page).changed;
}

void Client::pause(const std::string& worker) { operate(*this, detail::SetPaused{worker, true}); }

void Client::resume(const std::string& worker) { operate(*this, detail::SetPaused{worker, false}); }

detail::Box Client::dispatch(const detail::CommandRequest& request) {
  return request.read_result(
      send(name_of(request.command.type()), request.command.json().text, request.options), services_);
}

asio::awaitable<detail::Box> Client::async_dispatch(const detail::CommandRequest& request) {
  std::string answer;
  co_await pool_->async_run(
      [&] { answer = send(name_of(request.command.type()), request.command.json().text, request.options); });
  co_return request.read_result(answer, services_);
}

const std::string& Client::name_of(const detail::BoxedType& command) const {
  for (const auto& [type, name] : names_) {
    if (*type == command) return name;
  }
  throw std::logic_error(
      fmt::format("the client has no name for {0}; call add_command<{0}>(\"name\")", command.name()));
}

std::string Client::send(std::string_view name, std::string_view json, const CallOptions& options) {
  EventLoop* const loop = services_ != nullptr ? services_->try_get<EventLoop>() : nullptr;
  if (loop != nullptr && loop->context().get_executor().running_in_this_thread()) {
    throw std::logic_error(
        "a Client's call would block the event loop; co_await async_execute(), or EventLoop::async_run()");
  }
  return detail::result_of(transport_->send({name, json, options.correlation_id, options.stop}), errors_);
}

JobId Client::add_job(const std::string& worker, const std::string& command, Json payload,
                      const JobOptions& options, const std::stop_token& stop) {
  require_json(payload);
  detail::Enqueue operation{.payloads = {{std::move(payload.text)}}, .options = options};
  command.empty() ? operation.worker = worker : operation.command = command;
  return operate(*this, operation, stop).ids.front();
}

}  // namespace jobkeel
