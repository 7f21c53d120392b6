#include "jobkeel/workers/detail/workflow_settings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "jobkeel/services/detail/reader_access.hpp"
#include "jobkeel/services/detail/text.hpp"
#include "jobkeel/workers/detail/step_records.hpp"

/// The steps of a workflow together: what each needs, and what its placeholders may name.

namespace jobkeel {
namespace {

using detail::in_quotes;
using detail::TextTemplate;
using detail::Workflow;

/// The keys whose values are filled for each job.
constexpr std::array<std::string_view, 8> templated_keys{"if",  "each",  "payload", "run",
                                                         "env", "stdin", "request", "options"};

class WorkflowChecker {
 public:
  WorkflowChecker(Reader& reader, const Value& written, Workflow& workflow)
      : reader_(reader), written_(written.items), workflow_(workflow) {}

  void link_and_check() {
    for_each_step([this](std::size_t step) { note_name(step); });
    std::vector<detail::StepGraph::Node> nodes;
    for_each_step([&](std::size_t step) { nodes.push_back({needs_of(step), workflow_.steps[step].when}); });
    workflow_.graph = detail::StepGraph(std::move(nodes));
    refuse_loop();
    for_each_step([this](std::size_t step) {
      for (const Member& member : written_[step].members)
        reader_.within(member.key, [&] { check_placeholders(step, member.key, member.value); });
    });
  }

 private:
  template <class Action>
  void for_each_step(Action action) {
    for (std::size_t step = 0; step < written_.size(); ++step)
      reader_.within(detail::index_step(step), [&] { action(step); });
  }

  void note_name(std::size_t step) {
    const std::string& name = workflow_.steps[step].name;
    names_.emplace_back(name);
    if (!name.empty() && !places_.emplace(name, step).second)
      reader_.fail_member(written_[step], "name",
                          fmt::format("an earlier step is named {} too", in_quotes(name)));
  }

  std::string unknown_step(std::string_view name) const {
    return fmt::format("unknown step {}; {}", in_quotes(name), detail::spelling_hint(name, names_));
  }

  std::vector<std::size_t> needs_of(std::size_t step) {
    const auto& named = workflow_.steps[step].needs;
    std::vector<std::size_t> needs;
    if (!named && step > 0) needs.push_back(step - 1);
    for (const std::string& name : named ? std::span(named->all) : std::span<const std::string>()) {
      const auto place = places_.find(name);
      place != places_.end() ? needs.push_back(place->second)
                             : reader_.fail_member(written_[step], "needs", unknown_step(name));
    }
    return needs;
  }

  void refuse_loop() {
    const std::vector<std::size_t> loop = workflow_.graph.find_loop();
    if (loop.empty()) return;
    std::vector<std::string_view> names;
    names.reserve(loop.size() + 1);
    for (const std::size_t step : loop) names.push_back(names_[step]);
    names.push_back(names_[loop.front()]);
    reader_.within(detail::index_step(loop.front()), [&] {
      reader_.fail_member(
          written_[loop.front()], "needs",
          fmt::format("this is a loop, which could never start: {}; a step without needs follows the "
                      "one above it",
                      fmt::join(names, " needs ")));
    });
  }

  void check_placeholders(std::size_t step, std::string_view key, const Value& value) {
    for (const Value& item : value.items) check_placeholders(step, key, item);
    for (const Member& member : value.members) check_placeholders(step, key, member.value);
    if (value.kind != Value::Kind::string) return;
    TextTemplate text;
    detail::ReaderAccess::try_read(reader_, value, text);
    for (const TextTemplate::Part& part : text.parts) {
      if (part.source != TextTemplate::Source::workflow) continue;
      if (const auto problem = problem_with(step, key, part.text)) reader_.fail(value.location, *problem);
    }
  }

  std::optional<std::string> problem_with(std::size_t step, std::string_view key,
                                          std::string_view path) const {
    if (std::ranges::count(templated_keys, key) == 0)
      return fmt::format("{{{{ {} }}}} works only in {}", detail::printable(path),
                         fmt::join(templated_keys, ", "));
    const auto take = [&path] {
      const std::string_view piece = path.substr(0, path.find('.'));
      path.remove_prefix(std::min(piece.size() + 1, path.size()));
      return piece;
    };
    if (take() == "item") {
      if (!workflow_.steps[step].each) return "{{ item }} needs a step that has each";
      if (key == "if" || key == "each")
        return fmt::format("{} is judged once for the step, so it has no item", key);
      return std::nullopt;
    }

    const std::string_view name = take();
    const auto place = places_.find(name);
    if (place == places_.end()) return unknown_step(name);
    constexpr std::array<std::string_view, 3> fields{"result", "state", "error"};
    if (const std::string_view field = take(); std::ranges::count(fields, field) == 0)
      return fmt::format("a step has no field {}; {}", in_quotes(field),
                         detail::spelling_hint(field, fields));
    if (workflow_.graph.needs(step, place->second)) return std::nullopt;
    return fmt::format("the step {0} may not have ended when this one starts; add {0} to its needs", name);
  }

  Reader& reader_;
  std::span<const Value> written_;
  Workflow& workflow_;
  std::vector<std::string_view> names_;
  std::map<std::string_view, std::size_t> places_;
};

}  // namespace

const detail::StepSettings* Workflow::find(std::string_view name) const {
  const auto found = std::ranges::find(steps, name, &StepSettings::name);
  return found != steps.end() ? &*found : nullptr;
}

void Binding<Workflow>::read(Reader& reader, const Value& value, Workflow& out) {
  if (value.kind != Value::Kind::list)
    return reader.fail_expecting(value, "a list of steps, each with a name");
  if (value.items.empty() || value.items.size() > detail::max_steps)
    return reader.fail(value.location, fmt::format("expected 1 to {} steps, found {}", detail::max_steps,
                                                   value.items.size()));
  const std::vector<std::string> sources = detail::with_step_sources(reader.job_sources());
  detail::ReaderAccess::with_job_sources(reader, sources, [&] {
    out.steps.resize(value.items.size());
    for (std::size_t i = 0; i < out.steps.size(); ++i)
      reader.read(detail::index_step(i), value.items[i], out.steps[i]);
    WorkflowChecker(reader, value, out).link_and_check();
  });
}

void Binding<Workflow>::write(JsonWriter& writer, const Workflow& workflow) {
  Binding<std::vector<detail::StepSettings>>::write(writer, workflow.steps);
}

}  // namespace jobkeel
