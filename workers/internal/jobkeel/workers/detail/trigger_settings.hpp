#pragma once

#include <optional>
#include <string>
#include <vector>

#include "jobkeel/services/binding.hpp"
#include "jobkeel/workers/detail/cron.hpp"
#include "jobkeel/workers/detail/health.hpp"
#include "jobkeel/workers/detail/one_or_many.hpp"
#include "jobkeel/workers/detail/option_templates.hpp"
#include "jobkeel/workers/detail/watch_settings.hpp"
#include "jobkeel/workers/detail/webhook_settings.hpp"
#include "jobkeel/workers/overlap.hpp"

namespace jobkeel::detail {

/// One expression, or a list of them.
struct Schedule {
  std::vector<CronExpression> expressions;
};

struct NamedZone {
  std::optional<TimeZone> named;
  /// Set while a schedule is checked, so that its rules stay the same until a reload.
  mutable std::optional<TimeZone> of_machine;

  /// The machine's if none is named.
  TimeZone get() const { return named ? *named : of_machine ? *of_machine : TimeZone(); }
};

/// How many of the firings that were missed are made up for: `skip`, `once`, or a number.
struct CatchUp {
  std::size_t most = 1;
};

enum class WhilePaused { queue, skip };
BOOST_DESCRIBE_ENUM(WhilePaused, queue, skip)

enum class AfterOutcome { succeeded, dead, cancelled, any };
BOOST_DESCRIBE_ENUM(AfterOutcome, succeeded, dead, cancelled, any)

struct After {
  static constexpr std::string_view short_for = "worker";

  std::optional<std::string> worker;  ///< Any, if it is left out.
  AfterOutcome outcome = AfterOutcome::succeeded;
};
BOOST_DESCRIBE_STRUCT(After, (), (worker, outcome))

/// One, or a list of them.
struct Afters {
  std::vector<After> all;
};

struct TriggerSettings {
  Schedule schedule;
  NamedZone timezone;
  std::optional<Duration> every;
  bool at_start = false;
  Overlap overlap = Overlap::skip;
  CatchUp catch_up;
  WhilePaused while_paused = WhilePaused::queue;
  Duration jitter{};
  Json payload{"{}"};
  Afters after;
  std::optional<WatchSettings> watch;
  std::optional<WebhookSettings> webhook;
  OneOrMany<Health> on_health;
  std::optional<OptionTemplates> options;
  std::optional<Expectations>
      expect;  ///< Here because, as a trigger is, it is for a workflow and not its steps.

  bool is_timed() const { return at_start || every || !schedule.expressions.empty(); }

  /// Those of a job that a timer adds. `check` has made sure that they can be filled.
  JobOptions timed_options() const { return options ? options->best_for(payload) : JobOptions(); }

  void check(Reader& reader, const Value& source) const;
};
BOOST_DESCRIBE_STRUCT(TriggerSettings, (),
                      (schedule, timezone, every, at_start, overlap, catch_up, while_paused, jitter, payload,
                       after, watch, webhook, on_health, options, expect))

}  // namespace jobkeel::detail

namespace jobkeel {

template <>
struct Binding<detail::Schedule> {
  static void read(Reader& reader, const Value& value, detail::Schedule& out);
  static void write(JsonWriter& writer, const detail::Schedule& schedule);
};

template <>
struct Binding<detail::NamedZone> {
  static void read(Reader& reader, const Value& value, detail::NamedZone& out);
  static void write(JsonWriter& writer, const detail::NamedZone& zone);
};

template <>
struct Binding<detail::CatchUp> {
  static void read(Reader& reader, const Value& value, detail::CatchUp& out);
  static void write(JsonWriter& writer, const detail::CatchUp& catch_up);
};

template <>
struct Binding<detail::Afters> {
  static void read(Reader& reader, const Value& value, detail::Afters& out);
  static void write(JsonWriter& writer, const detail::Afters& afters);
};

}  // namespace jobkeel
