#include "jobkeel/workers/steps.hpp"

#include <future>

#include <boost/asio/this_coro.hpp>

#include "jobkeel/services/async_dispose.hpp"
#include "jobkeel/services/detail/work_access.hpp"
#include "jobkeel/services/errors.hpp"
#include "name_uuid.hpp"
#include "steps/step_task.hpp"
#include "worker/current_run.hpp"

namespace jobkeel {
namespace {

using detail::StepTask;

/// The scope in which a step's function runs.
class StepRun {
 public:
  StepRun(WorkContext& work, detail::StepLedger& ledger, detail::StepCall& result)
      : ledger_(ledger), result_(result), services_(work), scope_{services_, {}, work.stop_token()} {
    const std::lock_guard lock(ledger.mutex);
    scope_.id.text = detail::uuid_named(ledger.identity_of(result.name));
  }

  detail::StepScope& scope() { return scope_; }
  ChildScope& services() { return services_; }

  void refuse_if_stopped() const {
    if (scope_.stop.stop_requested()) throw Cancelled();
  }

  /// Like a handler, a function that was told to stop has not done its work even if it returns.
  void note_result(Json value) {
    refuse_if_stopped();
    result_.values.push_back(std::move(value));
  }
  void note_failure() {
    if (!error_) error_ = std::current_exception();
  }

  /// They are stored with the result, because no later run would enqueue them.
  void take_follow_ups() {
    result_.follow_ups = detail::WorkAccess::take_follow_ups(services_.get<WorkContext>());
  }

  /// After a failure the handler may try the step again.
  void rethrow_failure() {
    if (!error_) return;
    const std::lock_guard lock(ledger_.mutex);
    ledger_.release_name(result_.name);
    std::rethrow_exception(error_);
  }

 private:
  detail::StepLedger& ledger_;
  detail::StepCall& result_;
  ChildScope services_;
  detail::StepScope scope_;
  std::exception_ptr error_;
};

}  // namespace

detail::StepLedger& Steps::ledger() const {
  if (work_.job() == nullptr)
    throw std::logic_error(
        "steps are stored with a job, and this work is not one; enqueue the command instead");
  if (!detail::WorkAccess::batch(work_).empty())
    throw GiveUp("steps are stored with one job, so a worker that has batch cannot use them");
  return detail::CurrentRun::of(work_).steps();
}

detail::StepAnswer Steps::ask(detail::StepCall call) {
  if (tools_.loop.context().get_executor().running_in_this_thread())
    throw std::logic_error("this call of Steps would block the event loop; co_await its async_ form instead");
  StepTask task(ledger(), tools_, std::move(call));
  while (true) {
    StepTask::Next next = task.next();
    if (auto* const answer = std::get_if<detail::StepAnswer>(&next)) return std::move(*answer);
    if (const auto* const blocking = std::get_if<StepTask::Blocking>(&next)) {
      (*blocking)();
      continue;
    }
    const auto written = std::make_shared<std::promise<bool>>();
    auto is_accepted = written->get_future();
    tools_.writer.write_step(std::get<detail::StepWrite>(std::move(next)),
                             [written](bool accepted) { written->set_value(accepted); });
    task.note_written(is_accepted.get());
  }
}

asio::awaitable<detail::StepAnswer> Steps::async_ask(detail::StepCall call) {
  StepTask task(ledger(), tools_, std::move(call));
  while (true) {
    StepTask::Next next = task.next();
    if (auto* const answer = std::get_if<detail::StepAnswer>(&next)) co_return std::move(*answer);
    if (auto* const blocking = std::get_if<StepTask::Blocking>(&next)) {
      co_await tools_.loop.async_run(std::move(*blocking));
      continue;
    }
    bool is_accepted = false;
    co_await detail::suspend([&](detail::Resumption resume) {
      tools_.writer.write_step(std::get<detail::StepWrite>(std::move(next)),
                               [&is_accepted, resume = std::move(resume)](bool accepted) {
                                 is_accepted = accepted;
                                 resume(nullptr);
                               });
    });
    task.note_written(is_accepted);
  }
}

detail::StepCall Steps::perform(const std::string& name, const detail::StepBody& body) {
  detail::StepCall result{Verb::store, name};
  if (body.async_run) {
    tools_.loop.run_to_end(perform_on_loop(body, result), work_.stop_token());
    return result;
  }
  StepRun step(work_, ledger(), result);
  try {
    step.refuse_if_stopped();
    step.note_result(body.run(step.scope()));
  } catch (...) {
    step.note_failure();
  }
  step.take_follow_ups();
  try {
    step.services().needs_async_disposal() ? tools_.loop.run_to_end(async_dispose(step.services()))
                                           : step.services().dispose();
  } catch (...) {
    step.note_failure();
  }
  step.rethrow_failure();
  return result;
}

asio::awaitable<void> Steps::perform_on_loop(const detail::StepBody& body, detail::StepCall& result) {
  StepRun step(work_, ledger(), result);
  try {
    step.refuse_if_stopped();
    Json value = co_await body.async_run(step.scope());
    step.note_result(std::move(value));
  } catch (...) {
    step.note_failure();
  }
  step.take_follow_ups();
  // After a cancellation the next co_await would throw before it began.
  co_await asio::this_coro::reset_cancellation_state();
  try {
    co_await async_dispose(step.services());
  } catch (...) {
    step.note_failure();
  }
  step.rethrow_failure();
}

asio::awaitable<detail::StepAnswer> Steps::async_look_up_or_perform(const std::string& name,
                                                                    const detail::StepBody& body) {
  detail::StepCall call{Verb::look_up, name};
  detail::StepAnswer stored = co_await async_ask(std::move(call));
  if (!stored.empty()) co_return stored;

  detail::StepCall result{Verb::store, name};
  if (body.run) {
    co_await tools_.loop.async_run([&] { result = perform(name, body); });
  } else {
    co_await tools_.loop.async_run_to_end(perform_on_loop(body, result));
  }
  co_return co_await async_ask(std::move(result));
}

StepState Steps::step_state(std::string_view name) {
  detail::StepLedger& steps = ledger();
  detail::load_steps(steps, tools_.store);
  const std::lock_guard lock(steps.mutex);
  const detail::StepRecord* const step = steps.find(std::string(name));
  return step != nullptr && step->is_whole ? step->state : StepState::pending;
}

void Steps::wait_any(std::span<const std::string> names) {
  if (names.empty()) throw std::logic_error("wait_any needs a step to wait for");
  for (const std::string& name : names) {
    const StepState state = step_state(name);
    if (state == StepState::pending)
      throw std::logic_error("wait_any was given a step that has not begun: " + name);
    if (!detail::is_open(state)) return;
  }
  const std::lock_guard lock(ledger().mutex);
  ledger().refuse_if_suspended();
  ledger().suspend({names.begin(), names.end()});
}

void Steps::redo_on_retry(std::string_view name) {
  const std::lock_guard lock(ledger().mutex);
  ledger().mark_provisional(std::string(name));
}

}  // namespace jobkeel
