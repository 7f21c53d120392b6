#include "actions/steps_handler.hpp"

#include <fmt/format.h>

#include "actions/job_placeholders.hpp"
#include "jobkeel/services/detail/text.hpp"

namespace jobkeel::detail {
namespace {

using Interruption = StepGraph::Interruption;

// Hidden steps: the workflow's own timeout, and the notes that say that its open steps have been cancelled.
constexpr const char* deadline_step = "jobkeel:timeout";
constexpr const char* timeout_note = "jobkeel:timed-out";
constexpr const char* cancel_note = "jobkeel:cancelled";

class WorkflowRun {
 public:
  WorkflowRun(const Workflow& workflow, Steps& steps, const WorkContext& work)
      : workflow_(workflow),
        steps_(steps),
        name_(work.job()->worker),
        work_(work),
        timeout_(work.configuration().options<WorkerSections>().workers.at(name_).timeout.length),
        placeholders_(work) {}

  Json run() {
    const Interruption interruption = notice_interruption();
    while (true) {
      const std::vector<StepGraph::Move> moves = workflow_.graph.next_moves(states(), interruption);
      if (moves.empty()) break;
      for (const StepGraph::Move& move : moves) make(move);
    }

    std::vector<std::string> awaited = open_steps();
    if (!awaited.empty()) {
      if (interruption == Interruption::none && steps_.step_state(deadline_step) == StepState::waiting)
        awaited.emplace_back(deadline_step);
      steps_.wait_any(awaited);
    }
    if (interruption == Interruption::cancel) return {};
    if (interruption == Interruption::timeout) throw GiveUp(timeout_error());
    refuse_failure();
    return result();
  }

 private:
  std::vector<StepState> states() const {
    std::vector<StepState> all;
    all.reserve(workflow_.steps.size());
    for (const StepSettings& step : workflow_.steps) all.push_back(steps_.step_state(step.name));
    return all;
  }

  std::vector<std::string> open_steps() const {
    std::vector<std::string> names;
    for (const StepSettings& step : workflow_.steps) {
      const StepState state = steps_.step_state(step.name);
      if (is_open(state) && state != StepState::pending) names.push_back(step.name);
    }
    return names;
  }

  Interruption notice_interruption() {
    const bool tidies = std::ranges::count(workflow_.steps, When::always, &StepSettings::when) > 0;
    if (tidies && steps_.catch_cancel()) return interrupt(cancel_note, Interruption::cancel);
    if (timeout_) {
      steps_.redo_on_retry(deadline_step);
      steps_.start_sleep(deadline_step, *timeout_);
    }
    const bool is_late = steps_.step_state(deadline_step) == StepState::succeeded &&
                         std::ranges::any_of(states(), [](StepState state) { return is_open(state); });
    if (is_late || steps_.step_state(timeout_note) != StepState::pending)
      return interrupt(timeout_note, Interruption::timeout);
    return Interruption::none;
  }

  /// Cancels the steps that are open when it is first noticed, and not those that tidy up afterwards.
  Interruption interrupt(const char* note, Interruption interruption) {
    if (steps_.step_state(note) != StepState::pending) return interruption;
    for (const std::string& name : open_steps()) steps_.cancel_step(name);
    steps_.skip_step(note, {});
    return interruption;
  }

  void make(const StepGraph::Move& move) {
    const StepSettings& step = workflow_.steps[move.step];
    if (!move.skipped_because.empty()) return steps_.skip_step(step.name, std::string(move.skipped_because));
    // A wait that has timed out begins anew at a retry, and one that was answered finds its signal again.
    if (move.is_provisional || step.wait_for) steps_.redo_on_retry(step.name);
    try {
      const std::optional<std::string> reason = why_not(step);
      reason ? steps_.skip_step(step.name, *reason) : start(step);
    } catch (const GiveUp& error) {
      steps_.fail_step(step.name, error.what());
    }
  }

  std::optional<std::string> why_not(const StepSettings& step) {
    if (!step.condition) return std::nullopt;
    const std::string written = step.condition->to_string();
    if (!placeholders_.has_value(step.condition->parts.front()))
      return fmt::format("if: {} has no value", written);
    const std::string value = placeholders_.fill_json(*step.condition);
    if (!is_falsy(value)) return std::nullopt;
    return step.condition->is_one_placeholder() ? fmt::format("if: {} is {}", written, value) : "if: false";
  }

  void start(const StepSettings& step) {
    if (step.sleep) {
      steps_.start_sleep(step.name, *step.sleep);
    } else if (step.wait_for) {
      steps_.start_wait(step.name, *step.wait_for, step.timeout.length);
    } else {
      start_jobs(step);
    }
  }

  void start_jobs(const StepSettings& step) {
    const std::optional<OptionTemplates>& own =
        work_.configuration().options<WorkerSections>().workers.at(name_).options;
    if (!step.options && !own) {
      steps_.start_each(step.name, step.worker_in(name_), payloads_of(step));
      return;
    }
    // A key or a delay of the workflow is for its own job alone.
    const OptionTemplates shared =
        own ? OptionTemplates{.group = own->group, .priority = own->priority, .expires = own->expires}
            : OptionTemplates();
    const JobOptions of_workflow = shared.best_for({std::string(work_.payload())});
    const std::vector<Value> items =
        step.each && step.options ? placeholders_.items_of(step) : std::vector<Value>();
    steps_.start_each(step.name, step.worker_in(name_), payloads_of(step), [&](std::size_t item) {
      JobOptions options;
      if (!items.empty()) placeholders_.set_item(items[item]);
      if (step.options)
        step.options->apply(options, [&](const TextTemplate& text) { return placeholders_.fill(text); });
      if (!options.group) options.group = of_workflow.group;
      if (options.priority == 0) options.priority = of_workflow.priority;
      if (!options.expires && of_workflow.expires) options.expires = options.delay + *of_workflow.expires;
      return options;
    });
  }

  std::vector<Json> payloads_of(const StepSettings& step) {
    if (!step.each)
      return {Json{step.payload ? placeholders_.fill_json(*step.payload) : std::string(work_.payload())}};
    std::vector<Json> payloads;
    for (Value& item : placeholders_.items_of(step)) {
      placeholders_.set_item(std::move(item));
      payloads.push_back({step.payload ? placeholders_.fill_json(*step.payload)
                                       : placeholders_.json_of({TextTemplate::Source::workflow, "item"})});
    }
    return payloads;
  }

  std::string timeout_error() const {
    std::string error = timeout_ ? "timed out after " + format_duration(*timeout_) : "timed out";
    for (const std::size_t place : workflow_.graph.order()) {
      const std::string& name = workflow_.steps[place].name;
      if (steps_.step_state(name) == StepState::cancelled)
        return fmt::format("{}, in the step {}", error, name);
    }
    return error;
  }

  /// Names the earliest failure, which is the likeliest cause of the others.
  void refuse_failure() {
    for (const std::size_t place : workflow_.graph.order()) {
      const StepSettings& step = workflow_.steps[place];
      if (!is_failure(steps_.step_state(step.name))) continue;
      const auto failure = placeholders_.workflow().failure_of(step);
      // An operator has retried it since this run looked.
      if (!failure) throw RunLater(Duration::zero());
      throw GiveUp(fmt::format("the step {} failed{}{}: {}", step.name,
                               failure->item ? " for " + item_text(step, *failure->item) : "",
                               failure->job_id ? fmt::format(" (job {})", *failure->job_id) : "",
                               failure->cause));
    }
  }

  std::string item_text(const StepSettings& step, int place) {
    try {
      std::string json;
      JsonWriter(json).value(placeholders_.items_of(step).at(static_cast<std::size_t>(place)));
      // Whole, so that the error's mask can find a secret in it.
      if (json.size() <= 200) return json;
    } catch (const std::exception&) {
      // Ignored: the list has changed with the configuration, and the place must do.
    }
    return fmt::format("item {}", place);
  }

  Json result() {
    for (auto step = workflow_.steps.rbegin(); step != workflow_.steps.rend(); ++step) {
      if (step->when == When::succeeded && steps_.step_state(step->name) == StepState::succeeded)
        return placeholders_.workflow().result_of(*step);
    }
    return {};
  }

  const Workflow& workflow_;
  Steps& steps_;
  const std::string& name_;
  const WorkContext& work_;
  std::optional<Duration> timeout_;
  JobPlaceholders placeholders_;
};

}  // namespace

Json StepsHandler::execute(const Workflow& workflow, Steps& steps, const WorkContext& work) {
  return WorkflowRun(workflow, steps, work).run();
}

}  // namespace jobkeel::detail
