#pragma once

#include "jobkeel/workers/detail/history.hpp"
#include "jobkeel/workers/detail/store.hpp"
#include "settings/settings_change.hpp"

/// What an operator can ask for. Each is a command with its name and its result, handled by the running
/// daemon if there is one and otherwise in the asker's own process.

namespace jobkeel::detail {

struct Enqueued {
  std::vector<JobId> ids;
  std::size_t added = 0;  ///< The other ids are of jobs that had the unique, debounce or idempotency key.
};
BOOST_DESCRIBE_STRUCT(Enqueued, (), (ids, added))

/// Each is written as a string, so that it arrives byte for byte. An item that is no string is read as the
/// payload itself.
struct Payloads {
  std::vector<std::string> texts;
};

/// Adds all of the jobs or none.
struct Enqueue {
  static constexpr std::string_view name = "jobkeel.enqueue";
  using Result = Enqueued;

  /// Joins an idempotency key and a job's place in the call. No header can hold it, and `check` refuses it.
  static constexpr char place_separator = '\x1f';

  std::optional<std::string> worker;
  Payloads payloads;
  std::optional<std::string> command;  ///< In place of `worker`: the one that has this command.
  JobOptions options;

  /// Unlike other data it may have no unknown key: a misspelt delay would run the jobs at once.
  void check(Reader& reader, const Value& source) const;
};
BOOST_DESCRIBE_STRUCT(Enqueue, (), (worker, payloads, command, options))

/// Adds the job that the worker's timed trigger would add.
struct Fire {
  static constexpr std::string_view name = "jobkeel.fire";
  using Result = Enqueued;

  std::string worker;
  bool awaited = false;
};
BOOST_DESCRIBE_STRUCT(Fire, (), (worker, awaited))

/// For a program, about its own job. Only the daemon that runs the job can take it.
struct ReportProgress {
  static constexpr std::string_view name = "jobkeel.progress";
  using Result = void;

  JobId id = 0;
  std::optional<int> attempt;
  JobProgress progress;
};
BOOST_DESCRIBE_STRUCT(ReportProgress, (), (id, attempt, progress))

/// Asks how large a payload the worker takes, before any is read.
struct GetPayloadLimit {
  static constexpr std::string_view name = "jobkeel.payload-limit";
  using Result = std::size_t;

  std::string worker;
};
BOOST_DESCRIBE_STRUCT(GetPayloadLimit, (), (worker))

/// Tells the daemon that jobs were added behind its back.
struct Wake {
  static constexpr std::string_view name = "jobkeel.wake";
  using Result = void;
};
BOOST_DESCRIBE_STRUCT(Wake, (), ())

struct ListJobs : JobQuery {
  static constexpr std::string_view name = "jobkeel.jobs";
  using Result = JobPage;
};
BOOST_DESCRIBE_STRUCT(ListJobs, (JobQuery), ())

struct ListCauses : JobQuery {
  static constexpr std::string_view name = "jobkeel.causes";
  using Result = CausePage;
};
BOOST_DESCRIBE_STRUCT(ListCauses, (JobQuery), ())

struct GetStats {
  static constexpr std::string_view name = "jobkeel.stats";
  using Result = Stats;

  std::optional<std::string> worker;
  Duration window = std::chrono::days(1);
};
BOOST_DESCRIBE_STRUCT(GetStats, (), (worker, window))

struct ListLogs : LogQuery {
  static constexpr std::string_view name = "jobkeel.logs";
  using Result = LogPage;

  /// For the message: an extended regular expression, but over TCP a substring. Case counts only if it has a
  /// capital.
  std::optional<std::string> grep;
};
BOOST_DESCRIBE_STRUCT(ListLogs, (LogQuery), (grep))

struct ShowJob {
  static constexpr std::string_view name = "jobkeel.show";
  using Result = JobWithHistory;

  JobId id = 0;
  std::size_t log_lines = 0;  ///< Of each attempt.
  bool steps = true;          ///< False leaves out `why` too, for a caller who only polls the state.
};
BOOST_DESCRIBE_STRUCT(ShowJob, (), (id, log_lines, steps))

struct SignalAnswer {
  JobId id = 0;
  bool delivered = false;
};
BOOST_DESCRIBE_STRUCT(SignalAnswer, (), (id, delivered))

/// Each front turns the outcome into its own kind of refusal, and shows users only the SignalAnswer.
struct SignalReport : SignalAnswer {
  Signalled::Fate outcome = Signalled::Fate::delivered;
};
BOOST_DESCRIBE_STRUCT(SignalReport, (SignalAnswer), (outcome))

struct SendSignal {
  static constexpr std::string_view name = "jobkeel.signal";
  using Result = SignalReport;

  std::optional<JobId> id;
  std::optional<std::string> worker;  ///< With `unique`, in place of the id.
  std::optional<std::string> unique;
  std::string signal;
  std::string payload = "{}";  ///< As a string, so that it arrives byte for byte.
};
BOOST_DESCRIBE_STRUCT(SendSignal, (), (id, worker, unique, signal, payload))

struct CancelJobs : Selection {
  static constexpr std::string_view name = "jobkeel.cancel";
  using Result = Changed;
};
BOOST_DESCRIBE_STRUCT(CancelJobs, (Selection), ())

struct RetryJobs : Selection {
  static constexpr std::string_view name = "jobkeel.retry";
  using Result = Changed;
};
BOOST_DESCRIBE_STRUCT(RetryJobs, (Selection), ())

struct DeleteJobs : Selection {
  static constexpr std::string_view name = "jobkeel.delete";
  using Result = Changed;

  /// It needs a filter, and may have no unknown key: a misspelt one would delete more than was meant.
  void check(Reader& reader, const Value& source) const;
};
BOOST_DESCRIBE_STRUCT(DeleteJobs, (Selection), ())

struct SetPaused {
  static constexpr std::string_view name = "jobkeel.pause";
  using Result = void;

  std::string worker;
  bool paused = true;
};
BOOST_DESCRIBE_STRUCT(SetPaused, (), (worker, paused))

struct ListTimers {
  static constexpr std::string_view name = "jobkeel.timers";
  using Result = std::vector<Timer>;

  std::string worker;
};
BOOST_DESCRIBE_STRUCT(ListTimers, (), (worker))

/// Only a daemon can.
struct Reload {
  static constexpr std::string_view name = "jobkeel.reload";
  using Result = SettingsChange;
};
BOOST_DESCRIBE_STRUCT(Reload, (), ())

}  // namespace jobkeel::detail

template <>
struct jobkeel::Binding<jobkeel::detail::Payloads> {
  static void read(Reader& reader, const Value& value, detail::Payloads& out);
  static void write(JsonWriter& writer, const detail::Payloads& payloads) {
    Binding<std::vector<std::string>>::write(writer, payloads.texts);
  }
};

/// Leaves out the options that are not set, because an older daemon refuses any that it does not know.
template <>
std::string jobkeel::to_json(const detail::Enqueue& object);
