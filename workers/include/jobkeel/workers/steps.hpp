#pragma once

#include <span>

#include "jobkeel/services/event_loop.hpp"
#include "jobkeel/services/work_context.hpp"
#include "jobkeel/workers/detail/step_call.hpp"

namespace jobkeel {

namespace detail {
class RemoteSteps;
class StepLedger;
struct StepTools;
}  // namespace detail

class Steps;

/// A step that has begun. It is for the run that has made it.
template <class T>
class StepHandle {
 public:
  const std::string& name() const { return name_; }

  /// The step's answer. Until there is one, the job is suspended.
  T get() const;
  asio::awaitable<T> async_get() const;

 private:
  friend class Steps;

  using Decode = T (*)(std::string_view, const detail::StepAnswer&);

  StepHandle(Steps& steps, std::string name, Decode decode, detail::StepCall::Verb verb)
      : steps_(&steps), name_(std::move(name)), decode_(decode), verb_(verb) {}

  Steps* steps_;
  std::string name_;
  Decode decode_;
  detail::StepCall::Verb verb_;
};

/// Makes a job a durable workflow. Scoped, and only for jobs.
///
/// Each run of the job calls its handler from the top. A step that has its answer returns it at once. At one
/// that has none yet, Steps throws Suspension: the run ends, and the job waits with no slot, thread or
/// attempt. Steps are matched by name, and each name is used once in a run. Values pass through JSON, with
/// secrets masked.
///
/// A call blocks until its step is on disk; a coroutine awaits its `async_` form. It throws GiveUp for a name
/// that is used twice, a limit that is passed, or a stored value that does not fit its type.
class Steps {
 public:
  Steps(WorkContext& work, detail::StepTools& tools) : work_(work), tools_(tools) {}

  /// Calls the function in a scope of its own, disposes of that scope, and stores the result together with
  /// the jobs that the function has enqueued. Its parameters are services, the StepId and the stop token. It
  /// may be a coroutine.
  template <class Function>
  detail::StepResult<Function> run(std::string_view name, Function function) {
    detail::StepAnswer stored = ask({Verb::look_up, std::string(name)});
    if (stored.empty()) stored = ask(perform(std::string(name), detail::body_of(function)));
    return detail::decode_one<detail::StepResult<Function>>(name, stored);
  }
  template <class Function>
  asio::awaitable<detail::StepResult<Function>> async_run(std::string name, Function function) {
    const detail::StepBody body = detail::body_of(function);
    const detail::StepAnswer stored = co_await async_look_up_or_perform(name, body);
    co_return detail::decode_one<detail::StepResult<Function>>(name, stored);
  }

  /// Adds a child job, and returns a handle whose `get` gives its result or throws StepFailed. The child goes
  /// to the worker that has the command, or to the one named. It inherits the correlation id, the priority
  /// and the meta, and can have neither a unique nor an idempotency key.
  template <class Result = Json, detail::NotAName Command>
  StepHandle<Result> start(std::string_view name, const Command& command,
                           const JobOptions& options = no_options) {
    return begin(one<Result>(name, detail::worker_with<Command>(), command, options));
  }
  template <class Result = Json, class Payload>
  StepHandle<Result> start(std::string_view name, std::string worker, const Payload& payload,
                           const JobOptions& options = no_options) {
    return begin(one<Result>(name, {std::move(worker)}, payload, options));
  }
  template <class Result = Json, detail::NotAName Command>
  auto async_start(std::string_view name, const Command& command, const JobOptions& options = no_options) {
    return async_begin(one<Result>(name, detail::worker_with<Command>(), command, options));
  }
  template <class Result = Json, class Payload>
  auto async_start(std::string_view name, std::string worker, const Payload& payload,
                   const JobOptions& options = no_options) {
    return async_begin(one<Result>(name, {std::move(worker)}, payload, options));
  }

  /// As `start(…).get()`.
  template <class Result = Json, detail::NotAName Command>
  Result call(std::string_view name, const Command& command, const JobOptions& options = no_options) {
    return start<Result>(name, command, options).get();
  }
  template <class Result = Json, class Payload>
  Result call(std::string_view name, std::string worker, const Payload& payload,
              const JobOptions& options = no_options) {
    return start<Result>(name, std::move(worker), payload, options).get();
  }
  template <class Result = Json, detail::NotAName Command>
  auto async_call(std::string_view name, const Command& command, const JobOptions& options = no_options) {
    return async_complete(one<Result>(name, detail::worker_with<Command>(), command, options));
  }
  template <class Result = Json, class Payload>
  auto async_call(std::string_view name, std::string worker, const Payload& payload,
                  const JobOptions& options = no_options) {
    return async_complete(one<Result>(name, {std::move(worker)}, payload, options));
  }

  /// A child for each item. Waits for all, and gives a vector of their results in the items' order, or throws
  /// StepFailed for the first that has none.
  template <class Result = Json, std::ranges::input_range Commands>
  auto call_each(std::string_view name, Commands&& commands, const JobOptions& options = no_options) {
    return begin(all<Result>(name, worker_of<Commands>(), commands, options)).get();
  }
  template <class Result = Json, std::ranges::input_range Payloads>
  auto call_each(std::string_view name, std::string worker, Payloads&& payloads,
                 const JobOptions& options = no_options) {
    return begin(all<Result>(name, {std::move(worker)}, payloads, options)).get();
  }
  template <class Result = Json, std::ranges::input_range Commands>
  auto async_call_each(std::string_view name, Commands&& commands, const JobOptions& options = no_options) {
    return async_complete(all<Result>(name, worker_of<Commands>(), commands, options));
  }
  template <class Result = Json, std::ranges::input_range Payloads>
  auto async_call_each(std::string_view name, std::string worker, Payloads&& payloads,
                       const JobOptions& options = no_options) {
    return async_complete(all<Result>(name, {std::move(worker)}, payloads, options));
  }

  /// The same, but it gives a vector of each child's ChildOutcome, and does not throw for a failed one.
  template <class Result = Json, std::ranges::input_range Commands>
  auto try_each(std::string_view name, Commands&& commands, const JobOptions& options = no_options) {
    return begin(each<Result>(name, worker_of<Commands>(), commands, options)).get();
  }
  template <class Result = Json, std::ranges::input_range Payloads>
  auto try_each(std::string_view name, std::string worker, Payloads&& payloads,
                const JobOptions& options = no_options) {
    return begin(each<Result>(name, {std::move(worker)}, payloads, options)).get();
  }
  template <class Result = Json, std::ranges::input_range Commands>
  auto async_try_each(std::string_view name, Commands&& commands, const JobOptions& options = no_options) {
    return async_complete(each<Result>(name, worker_of<Commands>(), commands, options));
  }
  template <class Result = Json, std::ranges::input_range Payloads>
  auto async_try_each(std::string_view name, std::string worker, Payloads&& payloads,
                      const JobOptions& options = no_options) {
    return async_complete(each<Result>(name, {std::move(worker)}, payloads, options));
  }

  void sleep(std::string_view name, Duration duration) { start_sleep(name, duration).get(); }
  void sleep_until(std::string_view name, TimePoint time) { begin(timer(name, {}, time)).get(); }
  asio::awaitable<void> async_sleep(std::string_view name, Duration duration) {
    return async_complete(timer(name, duration, {}));
  }
  asio::awaitable<void> async_sleep_until(std::string_view name, TimePoint time) {
    return async_complete(timer(name, {}, time));
  }

  /// The payload of the signal of that name, or nothing after the timeout.
  template <class T = Json>
  std::optional<T> wait_for(std::string_view name, std::optional<Duration> timeout = {}) {
    return start_wait<T>(name, name, timeout).get();
  }
  template <class T = Json>
  asio::awaitable<std::optional<T>> async_wait_for(std::string_view name,
                                                   std::optional<Duration> timeout = {}) {
    return async_complete(wait<T>(name, name, timeout));
  }

  /// If the job ends dead or cancelled, these run as jobs, newest first and one at a time.
  template <detail::NotAName Command>
  void undo_with(std::string_view name, const Command& command) {
    ask(undo(name, detail::worker_with<Command>(), command));
  }
  template <class Payload>
  void undo_with(std::string_view name, std::string worker, const Payload& payload) {
    ask(undo(name, {std::move(worker)}, payload));
  }
  template <detail::NotAName Command>
  asio::awaitable<void> async_undo_with(std::string_view name, const Command& command) {
    return async_decode(undo(name, detail::worker_with<Command>(), command), detail::decode_one<void>);
  }
  template <class Payload>
  asio::awaitable<void> async_undo_with(std::string_view name, std::string worker, const Payload& payload) {
    return async_decode(undo(name, {std::move(worker)}, payload), detail::decode_one<void>);
  }

  /// A checkpoint, such as the cursor of a long import. Unlike a step it may be overwritten.
  template <class T>
  void save(std::string_view name, const T& value) {
    ask({Verb::save, std::string(name), {detail::payload_of(value)}});
  }
  template <class T>
  asio::awaitable<void> async_save(std::string_view name, const T& value) {
    return async_decode({Verb::save, std::string(name), {detail::payload_of(value)}},
                        detail::decode_one<void>);
  }
  template <class T>
  std::optional<T> load(std::string_view name) {
    return detail::decode_if_any<T>(name, ask({Verb::load, std::string(name)}));
  }
  template <class T>
  asio::awaitable<std::optional<T>> async_load(std::string_view name) {
    return async_decode({Verb::load, std::string(name)}, detail::decode_if_any<T>);
  }

  // The rest is for a handler that keeps many steps going at once, as `steps:` in YAML does. These calls only
  // block, so a coroutine makes them inside EventLoop::async_run.

  template <class Result = Json, std::ranges::input_range Payloads>
  StepHandle<detail::Results<Result>> start_each(std::string_view name, std::string worker,
                                                 Payloads&& payloads,
                                                 const JobOptions& options = no_options) {
    return begin(all<Result>(name, {std::move(worker)}, payloads, options));
  }

  /// `options_of(place)` gives each child its own options, such as its group. It may be called more than
  /// once.
  template <class Result = Json, std::ranges::input_range Payloads, std::invocable<std::size_t> OptionsOf>
  StepHandle<detail::Results<Result>> start_each(std::string_view name, std::string worker,
                                                 Payloads&& payloads, OptionsOf options_of) {
    auto children = all<Result>(name, {std::move(worker)}, payloads, no_options);
    children.call.options_of_item = std::move(options_of);
    return begin(std::move(children));
  }
  StepHandle<void> start_sleep(std::string_view name, Duration duration) {
    return begin(timer(name, duration, {}));
  }
  template <class T = Json>
  StepHandle<std::optional<T>> start_wait(std::string_view name, std::string_view signal,
                                          std::optional<Duration> timeout = {}) {
    return begin(wait<T>(name, signal, timeout));
  }

  /// As it was when this run first asked. `pending` for a step that has not begun, or has yet to add some
  /// children.
  StepState step_state(std::string_view name);

  /// Suspends the job until one of these steps has ended.
  void wait_any(std::span<const std::string> names);

  /// Ends a sleep or a wait, or cancels a step's children. The next run sees the step's end.
  void cancel_step(std::string_view name) { ask({Verb::cancel, std::string(name)}); }

  /// These end a step without running it, for `show` to say why. A retry of the job forgets both.
  void skip_step(std::string_view name, std::string reason) {
    ask({Verb::skip, std::string(name), {}, std::move(reason)});
  }
  void fail_step(std::string_view name, std::string error) {
    ask({Verb::fail, std::string(name), {}, std::move(error)});
  }

  /// Has a retry of the job forget the step that is about to begin, as befits one that tidies up after a
  /// failure.
  void redo_on_retry(std::string_view name);

  /// From now on, a cancel wakes the job instead of ending it, so that more steps can tidy up; this then
  /// returns true. The job is cancelled once its handler returns, or by a second cancel.
  bool catch_cancel() { return !ask({Verb::catch_cancel, {}}).empty(); }

 private:
  template <class T>
  friend class StepHandle;
  friend class detail::RemoteSteps;

  using Verb = detail::StepCall::Verb;

  /// A step that is yet to begin.
  template <class T>
  struct Planned {
    detail::StepCall call;
    typename StepHandle<T>::Decode decode;
    Verb answer = Verb::results;
  };

  /// Named, because g++ 12 miscompiles an aggregate temporary in a co_await.
  static inline const JobOptions no_options;

  template <class Commands>
  static detail::StepWorker worker_of() {
    return detail::worker_with<std::ranges::range_value_t<Commands>>();
  }

  template <class Result, class Payload>
  static Planned<Result> one(std::string_view name, detail::StepWorker worker, const Payload& payload,
                             const JobOptions& options) {
    return {detail::child_call(name, std::move(worker), payload, options), detail::decode_one<Result>};
  }
  template <class Result, class Items>
  static Planned<detail::Results<Result>> all(std::string_view name, detail::StepWorker worker, Items& items,
                                              const JobOptions& options) {
    return {detail::children_call(name, std::move(worker), items, options), detail::decode_all<Result>};
  }
  template <class Result, class Items>
  static Planned<std::vector<ChildOutcome<Result>>> each(std::string_view name, detail::StepWorker worker,
                                                         Items& items, const JobOptions& options) {
    return {detail::children_call(name, std::move(worker), items, options), detail::decode_outcomes<Result>,
            Verb::outcomes};
  }
  static Planned<void> timer(std::string_view name, std::optional<Duration> delay,
                             std::optional<TimePoint> end) {
    return {{.verb = Verb::start_sleep, .name = std::string(name), .delay = delay, .due_at = end},
            detail::decode_one<void>};
  }
  template <class T>
  static Planned<std::optional<T>> wait(std::string_view name, std::string_view signal,
                                        std::optional<Duration> timeout) {
    return {
        {.verb = Verb::start_wait, .name = std::string(name), .text = std::string(signal), .delay = timeout},
        detail::decode_if_any<T>};
  }
  template <class Payload>
  static detail::StepCall undo(std::string_view name, detail::StepWorker worker, const Payload& payload) {
    return {Verb::undo_with,
            std::string(name),
            {detail::payload_of(payload)},
            std::move(worker.name),
            worker.command};
  }

  template <class T>
  StepHandle<T> begin(Planned<T> step) {
    StepHandle<T> handle(*this, step.call.name, step.decode, step.answer);
    ask(std::move(step.call));
    return handle;
  }
  template <class T>
  asio::awaitable<StepHandle<T>> async_begin(Planned<T> step) {
    StepHandle<T> handle(*this, step.call.name, step.decode, step.answer);
    co_await async_ask(std::move(step.call));
    co_return handle;
  }
  template <class T>
  asio::awaitable<T> async_complete(Planned<T> step) {
    const StepHandle<T> handle = co_await async_begin(std::move(step));
    co_return co_await handle.async_get();
  }
  template <class T>
  asio::awaitable<T> async_decode(detail::StepCall call,
                                  T (*decode)(std::string_view, const detail::StepAnswer&)) {
    const std::string name = call.name;
    const detail::StepAnswer answer = co_await async_ask(std::move(call));
    co_return decode(name, answer);
  }

  detail::StepAnswer ask(detail::StepCall call);
  asio::awaitable<detail::StepAnswer> async_ask(detail::StepCall call);

  /// Runs a step's function, and returns the call that stores its result.
  detail::StepCall perform(const std::string& name, const detail::StepBody& body);
  asio::awaitable<void> perform_on_loop(const detail::StepBody& body, detail::StepCall& result);
  asio::awaitable<detail::StepAnswer> async_look_up_or_perform(const std::string& name,
                                                               const detail::StepBody& body);

  detail::StepLedger& ledger() const;

  WorkContext& work_;
  detail::StepTools& tools_;
};

template <class T>
T StepHandle<T>::get() const {
  return decode_(name_, steps_->ask({verb_, name_}));
}

template <class T>
asio::awaitable<T> StepHandle<T>::async_get() const {
  return steps_->async_decode({verb_, name_}, decode_);
}

}  // namespace jobkeel
