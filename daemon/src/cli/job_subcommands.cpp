#include <unistd.h>

#include <algorithm>

#include <fmt/format.h>

#include "cli/operator.hpp"
#include "cli/options.hpp"
#include "cli/output.hpp"
#include "jobkeel/services/detail/text.hpp"
#include "logging/log_format.hpp"

namespace jobkeel::cli {
namespace {

using detail::local_time;

JobState state_named(const std::string& name) {
  if (const auto state = detail::enum_named<JobState>(detail::lower_case(name))) return *state;
  throw UsageError(fmt::format("--state: unknown state {}; {}", detail::in_quotes(name),
                               detail::spelling_hint(name, detail::enum_names<JobState>)));
}

TimePoint time_since(const std::string& text) {
  if (const auto time = parse_time(text)) return *time;
  try {
    return Clock().now() - parse_duration(text);
  } catch (const std::invalid_argument& error) {
    throw UsageError(fmt::format("--since: {}; or give a time such as 2026-03-01T08:00:00Z", error.what()));
  }
}

Cell state_cell(JobState state) {
  const Colour colour = state == JobState::succeeded ? Colour::green
                        : state == JobState::dead    ? Colour::red
                        : state == JobState::running ? Colour::cyan
                                                     : Colour::plain;
  return {std::string(detail::name_of(state)), colour};
}

std::vector<Cell> job_row(const Job& job) {
  const std::string took =
      job.started_at && job.finished_at ? format_roughly(*job.finished_at - *job.started_at) : "";
  const std::string outcome = job.error.value_or(job.result == Json() ? "" : job.result.text);
  return {std::to_string(job.id),     job.worker, state_cell(job.state), std::to_string(job.attempts),
          local_time(job.created_at), took,       abridged(outcome)};
}

/// Text of several lines goes down the last column.
void add_lines(Table& table, std::vector<Cell> row, std::string_view text) {
  const std::size_t column = row.size();
  for (const std::string_view line : text.empty() ? std::vector{text} : lines_of(text)) {
    row.emplace_back(std::string(line));
    table.add(std::exchange(row, std::vector<Cell>(column, "")));
  }
}

void print_job(const detail::JobWithHistory& job) {
  Table fields;
  const auto add = [&](const char* name, std::string_view text) {
    add_lines(fields, {{name, Colour::bold}}, text);
  };
  add("id", std::to_string(job.id));
  add("worker", job.worker);
  fields.add({{"state", Colour::bold}, state_cell(job.state)});
  add("attempts", std::to_string(job.attempts));
  add("payload", job.payload.text);
  if (job.result != Json()) add("result", job.result.text);
  if (job.error) add("error", *job.error);
  add("correlation", job.correlation_id);
  add("created", local_time(job.created_at));
  if (job.state == JobState::scheduled) add("due", local_time(job.run_at));
  if (job.started_at) add("started", local_time(*job.started_at));
  if (job.finished_at) add("finished", local_time(*job.finished_at));
  fields.print();
  if (job.history.empty()) return;

  Table history({"ATTEMPT", "STARTED", "TOOK", "OUTCOME", "ERROR"});
  for (const JobRun& run : job.history) {
    const Colour colour = run.outcome == RunOutcome::succeeded ? Colour::green
                          : run.outcome == RunOutcome::failed  ? Colour::red
                                                               : Colour::yellow;
    const std::string took =
        run.outcome == RunOutcome::crashed ? "" : format_roughly(run.finished_at - run.started_at);
    add_lines(history,
              {std::to_string(run.attempt),
               local_time(run.started_at),
               took,
               {std::string(detail::name_of(run.outcome)), colour}},
              run.error.value_or(""));
  }
  print("");
  history.print();
}

}  // namespace

int jobs(const Options& options) {
  detail::ListJobs query;
  query.worker = options.worker;
  if (options.state) query.state = state_named(*options.state);
  if (options.since) query.since = time_since(*options.since);

  Operator operations(options);
  Table table({"ID", "WORKER", "STATE", "ATTEMPTS", "CREATED", "TOOK", "RESULT OR ERROR"});
  std::int64_t shown = 0;
  do {
    if (options.limit > 0)
      query.limit = static_cast<std::uint32_t>(std::min<std::int64_t>(query.limit, options.limit - shown));
    const auto page = operations.execute(query);
    for (const Job& job : page.items) options.json ? print(to_json(job)) : table.add(job_row(job));
    shown += std::ssize(page.items);
    query.cursor = page.next;
  } while (query.cursor && shown != options.limit);

  if (options.json) return 0;
  shown == 0 ? print("no jobs") : table.print();
  if (query.cursor) print_error(fmt::format("these are the newest {}; --limit 0 shows all", shown));
  return 0;
}

int show(const Options& options) {
  const detail::JobWithHistory job = Operator(options).execute(detail::ShowJob{*options.id});
  options.json ? print(to_json(job)) : print_job(job);
  return 0;
}

int logs(const Options& options) {
  detail::ListLogs query;
  query.job_id = options.id;
  query.worker = options.worker;

  Operator operations(options);
  const bool coloured = detail::wants_colour(STDOUT_FILENO);
  do {
    const auto page = operations.execute(query);
    if (page.items.empty() && !options.json) print_error("nothing has been logged");
    for (const detail::JobLogLine& line : page.items) {
      const JobAttempt job{line.job_id, line.worker, line.attempt, line.correlation_id};
      const std::string stream = line.stream.value_or("");
      const LogRecord record{line.time, line.level, line.logger, line.message, &job, stream};
      print(options.json ? detail::as_json(record) : detail::as_text(record, coloured));
    }
    query.cursor = page.next;
  } while (query.cursor);
  return 0;
}

}  // namespace jobkeel::cli
