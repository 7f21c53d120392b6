#include "serve/remote_steps.hpp"

#include <fmt/format.h>

#include "jobkeel/services/detail/work_access.hpp"
#include "name_uuid.hpp"
#include "worker/step_ledger.hpp"

namespace jobkeel::detail {
namespace {

struct FailedStep {
  std::string message;
  std::string step;
  JobId id = 0;
  JobState state = JobState::dead;
  std::string error;
};
BOOST_DESCRIBE_STRUCT(FailedStep, (), (message, step, id, state, error))

struct RemoteOutcome {
  JobId id = 0;
  JobState state = JobState::succeeded;
  std::optional<Json> result;
  std::optional<std::string> error;
};
BOOST_DESCRIBE_STRUCT(RemoteOutcome, (), (id, state, result, error))

}  // namespace

void enqueue_follow_ups(std::vector<FollowUp> follow_ups, WorkContext& work) {
  for (FollowUp& job : follow_ups)
    work.enqueue(std::move(job.worker), job.payload.value_or(Json{"{}"}), job.options.value_or(JobOptions()));
}

asio::awaitable<std::string> RemoteSteps::answer(StepRequest request) {
  const auto line = [&](std::string_view key, const std::string& json) {
    return fmt::format("{{\"job\":{},\"{}\":{}}}\n", request.job, key, json);
  };
  try {
    // As in C++, a function that was told to stop has not done its work, even if it returns.
    if (!shortage_ && !work_.stop_token().stop_requested()) {
      const std::string reply = co_await perform(request);
      co_return line("reply", reply);
    }
  } catch (const Suspension&) {
    // Ignored: the last line says so.
  } catch (const Shortage&) {
    shortage_ = std::current_exception();
  } catch (const StepFailed& failure) {
    co_return line("failed", to_json(FailedStep{failure.what(), failure.step(), failure.job_id(),
                                                failure.state(), failure.error()}));
  } catch (const std::exception& refusal) {
    co_return line("refused", to_json(std::string(refusal.what())));
  }
  co_return line("suspended", "true");
}

asio::awaitable<std::string> RemoteSteps::perform(StepRequest& request) {
  if (request.mistake) throw GiveUp("the request for a step is wrong: " + *request.mistake);
  if (request.verb == StepVerb::state || request.verb == StepVerb::wait_any)
    co_return co_await perform_blocking(request);
  if (request.verb == StepVerb::redo_on_retry) {
    steps_.redo_on_retry(request.name);
    co_return "null";
  }
  if (request.verb == StepVerb::abandon) {
    const std::lock_guard lock(steps_.ledger().mutex);
    steps_.ledger().release_name(request.name);
    co_return "null";
  }
  StepCall call = call_for(request);
  const StepAnswer answer = co_await steps_.async_ask(std::move(call));
  co_return json_of(answer, request);
}

asio::awaitable<std::string> RemoteSteps::perform_blocking(const StepRequest& request) {
  std::string reply = "null";
  co_await loop_.async_run([&] {
    if (request.verb == StepVerb::wait_any) return steps_.wait_any(request.names);
    reply = to_json(steps_.step_state(request.name));
  });
  co_return reply;
}

StepCall RemoteSteps::call_for(StepRequest& request) {
  using Verb = StepCall::Verb;
  const std::string& name = request.name;
  switch (request.verb) {
    case StepVerb::run: return {Verb::look_up, name};
    case StepVerb::store: {
      ChildScope step(work_);
      enqueue_follow_ups(std::move(request.follow_ups), step.get<WorkContext>());
      return {.verb = Verb::store,
              .name = name,
              .values = {std::move(request.value)},
              .follow_ups = WorkAccess::take_follow_ups(step.get<WorkContext>())};
    }
    case StepVerb::start:
      return {Verb::start_children, name,    std::move(request.payloads),
              request.worker,       nullptr, request.options};
    case StepVerb::sleep:
      if (request.duration.has_value() == request.until.has_value())
        throw GiveUp("a sleep takes either a duration or an until");
      return {.verb = Verb::start_sleep, .name = name, .delay = request.duration, .due_at = request.until};
    case StepVerb::wait:
      return {.verb = Verb::start_wait,
              .name = name,
              .text = request.signal.value_or(name),
              .delay = request.timeout};
    case StepVerb::results: return {Verb::results, name};
    case StepVerb::outcomes: return {Verb::outcomes, name};
    case StepVerb::undo: return {Verb::undo_with, name, {std::move(request.payload)}, request.worker};
    case StepVerb::save: return {Verb::save, name, {std::move(request.value)}};
    case StepVerb::load: return {Verb::load, name};
    case StepVerb::cancel: return {Verb::cancel, name};
    case StepVerb::skip: return {Verb::skip, name, {}, request.reason};
    case StepVerb::fail: return {Verb::fail, name, {}, request.reason};
    default: return {Verb::catch_cancel, {}};
  }
}

std::string RemoteSteps::json_of(const StepAnswer& answer, const StepRequest& request) {
  if (request.verb == StepVerb::catch_cancel) return to_json(!answer.empty());
  if (request.verb == StepVerb::run && answer.empty()) {
    const std::lock_guard lock(steps_.ledger().mutex);
    return fmt::format(R"({{"id":"{}"}})", uuid_named(steps_.ledger().identity_of(request.name)));
  }

  std::string json;
  JsonWriter writer(json);
  if (request.verb == StepVerb::run || request.verb == StepVerb::store || request.verb == StepVerb::load) {
    writer.begin_map();
    if (!answer.empty()) writer.key("value").json(answer.front().result->text);
    writer.end_map();
  } else if (request.verb == StepVerb::results || request.verb == StepVerb::outcomes) {
    writer.begin_list();
    for (const ChildOutcome<Json>& child : answer) {
      request.verb == StepVerb::results
          ? writer.json(child.result.value_or(Json()).text)
          : Binding<RemoteOutcome>::write(writer, {child.id, child.state, child.result, child.error});
    }
    writer.end_list();
  } else {
    writer.json("null");
  }
  return json;
}

}  // namespace jobkeel::detail
