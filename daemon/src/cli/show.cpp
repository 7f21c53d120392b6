#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/operator.hpp"
#include "cli/options.hpp"
#include "cli/output.hpp"
#include "cli/step_tree.hpp"
#include "jobkeel/services/clock.hpp"
#include "jobkeel/services/detail/text.hpp"

namespace jobkeel::cli {
namespace {

using detail::local_time;

constexpr std::size_t shown_log_lines = 5;

/// Text of several lines goes down the last column.
void add_lines(Table& table, std::vector<Cell> row, std::string_view text) {
  const std::size_t column = row.size();
  for (const std::string_view line : text.empty() ? std::vector{text} : detail::lines_of(text)) {
    row.emplace_back(std::string(line));
    table.add(std::exchange(row, std::vector<Cell>(column, "")));
  }
}

void print_attempt(int number, TimePoint started_at, Cell outcome, const std::string& took,
                   const std::optional<std::string>& error, const std::vector<std::string>& log_end) {
  print("");
  Table heading;
  heading.add(
      {{fmt::format("attempt {}", number), Colour::bold}, local_time(started_at), std::move(outcome), took});
  heading.print();
  Table details;
  if (error) add_lines(details, {{"  error", Colour::dim}}, *error);
  if (!log_end.empty())
    add_lines(details, {{"  log ends", Colour::dim}}, fmt::to_string(fmt::join(log_end, "\n")));
  details.print();
}

/// Such as `after 2.1s, 1.9s of CPU, 120 MiB, on web-1`.
std::string cost_text(const JobRun& run) {
  constexpr double mebibyte = 1024 * 1024;
  std::vector<std::string> parts;
  if (run.outcome != RunOutcome::crashed)
    parts.push_back("after " + detail::format_roughly(run.finished_at - run.started_at));
  if (run.cpu_seconds) {
    const auto used = std::chrono::round<Duration>(std::chrono::duration<double>(*run.cpu_seconds));
    parts.push_back(detail::format_roughly(used) + " of CPU");
  }
  if (run.peak_memory)
    parts.push_back(fmt::format("{:.1f} MiB", static_cast<double>(*run.peak_memory) / mebibyte));
  if (run.node) parts.push_back("on " + *run.node);
  return fmt::to_string(fmt::join(parts, ", "));
}

void print_job(const detail::JobWithHistory& job, Operator& operations) {
  Table fields;
  const auto add = [&](const char* name, std::string_view text) {
    add_lines(fields, {{name, Colour::bold}}, text);
  };
  add("id", std::to_string(job.id));
  add("worker", job.worker);
  Cell state = state_cell(job.state);
  if (job.cancelling) state.text += ", and told to stop";
  fields.add({{"state", Colour::bold}, state});
  if (job.why) add("why", *job.why);
  if (job.progress) add("progress", progress_text(*job.progress));
  if (job.parent_id) add("parent", std::to_string(*job.parent_id));
  add("attempts", std::to_string(job.attempts));
  add("payload", job.payload.text);
  if (job.result != Json()) add("result", job.result.text);
  if (job.error) add("error", *job.error);
  if (job.priority != 0) add("priority", std::to_string(job.priority));
  if (job.unique) add("unique", *job.unique);
  if (job.key) add("key", *job.key);
  if (job.group) add("group", *job.group);
  if (job.debounce) add("debounce", *job.debounce);
  if (job.meta) add("meta", job.meta->text);
  add("correlation", job.correlation_id);
  add("created", local_time(job.created_at));
  if (job.state == JobState::scheduled) add("due", local_time(job.run_at));
  if (job.expires_at && !job.started_at) add("expires", local_time(*job.expires_at));
  if (job.started_at) add("started", local_time(*job.started_at));
  if (job.finished_at) add("finished", local_time(*job.finished_at));
  fields.print();

  if (!job.steps.empty()) {
    print("");
    print_step_tree(job, operations);
  }

  for (const detail::RunWithLog& run : job.history) {
    // The steps say all that there is to say of a run that only began to wait.
    if (run.outcome == RunOutcome::suspended && run.log_end.empty()) continue;
    print_attempt(run.attempt, run.started_at, outcome_cell(run.outcome), cost_text(run), run.error,
                  run.log_end);
  }
  if (job.state == JobState::running && job.started_at) {
    print_attempt(job.attempts, *job.started_at, state_cell(job.state),
                  "for " + detail::format_roughly(Clock().now() - *job.started_at), std::nullopt,
                  job.log_end);
  }
}

}  // namespace

int show(const Options& options) {
  Operator operations(options);
  const detail::JobWithHistory job = operations.execute(detail::ShowJob{*options.id, shown_log_lines});
  options.json ? print(to_json(job)) : print_job(job, operations);
  return 0;
}

}  // namespace jobkeel::cli
