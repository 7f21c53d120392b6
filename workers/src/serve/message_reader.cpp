#include "serve/message_reader.hpp"

#include <fmt/format.h>

#include "jobkeel/services/detail/text.hpp"
#include "jobkeel/workers/detail/byte_size.hpp"

namespace jobkeel::detail {
namespace {

/// Reads the fields of one message. A field that is null is an absent one.
class MessageFields {
 public:
  explicit MessageFields(const Value& message) : message_(message) {}

  /// Throws JsonError.
  ProcessMessage read() {
    ProcessMessage message = has("ready")      ? ProcessMessage(ready())
                             : has("log")      ? ProcessMessage(log())
                             : has("progress") ? ProcessMessage(progress())
                             : has("step")     ? ProcessMessage(step())
                                               : ProcessMessage(answer());
    if (problems_.empty()) return message;
    problems_.resize(1);
    const std::string mistake = report(std::move(problems_), "; ");
    if (has("ready") || has_bad_id_) throw JsonError(mistake);
    return std::visit([&](const auto& wrong) { return in_place_of(wrong, mistake); }, message);
  }

 private:
  // A wrong value in a message for one job must not cost the process's other jobs anything.
  static ProcessMessage in_place_of(const Answer& answer, const std::string& mistake) {
    return Answer{.job = answer.job, .error = "the process's answer is wrong: " + mistake, .is_final = true};
  }
  static ProcessMessage in_place_of(const StepRequest& request, const std::string& mistake) {
    return StepRequest{.job = request.job, .mistake = mistake};
  }
  template <class Report>
  ProcessMessage in_place_of(const Report& /*report*/, const std::string& mistake) {
    return LogMessage{get<std::optional<JobId>>("job"), LogLevel::warn, "ignored a message: " + mistake};
  }

  Ready ready() {
    if (get<int>("ready") != 1) throw JsonError("this daemon speaks version 1 of the protocol");
    return {get<bool>("notices")};
  }

  LogMessage log() {
    return {get<std::optional<JobId>>("job"), get<std::optional<LogLevel>>("level").value_or(LogLevel::info),
            text("log")};
  }

  ProgressMessage progress() {
    return {job(), {get<std::int64_t>("progress"), get<std::int64_t>("total"), get<std::string>("text")}};
  }

  StepRequest step() {
    return {.job = job(),
            .verb = get<StepVerb>("step"),
            .name = get<std::string>("name"),
            .value = get<Json>("value"),
            .follow_ups = follow_ups(),
            .worker = get<std::string>("worker"),
            .payload = get<Json>("payload"),
            .payloads = get<std::vector<Json>>("payloads"),
            .options = options_in(message_),
            .duration = duration("duration"),
            .until = get<std::optional<TimePoint>>("until"),
            .signal = get<std::optional<std::string>>("signal"),
            .timeout = duration("timeout"),
            .names = get<std::vector<std::string>>("names"),
            .reason = get<std::string>("reason")};
  }

  Answer answer() {
    // A result may be left out, as JSON.stringify does with `undefined`, but a mistyped key must not pass for
    // that.
    const bool is_answer =
        has("error") || has("later") || has("enqueue") || message_.find("result") != nullptr;
    if (!is_answer && message_.members.size() > 1) throw JsonError("it has none of result, error and later");
    return {.job = job(),
            .result = get<Json>("result"),
            .follow_ups = follow_ups(),
            .error = has("error") ? std::optional(text("error")) : std::nullopt,
            .is_final = get<bool>("final"),
            .later = duration("later")};
  }

  JobId job() {
    if (!has("job")) throw JsonError("it names no job");
    const auto id = get<JobId>("job");
    has_bad_id_ = !problems_.empty();
    return id;
  }

  std::vector<FollowUp> follow_ups() {
    if (!has("enqueue")) return {};
    for (const Value& job : message_.find("enqueue")->items) options_in(job);
    return get<std::vector<FollowUp>>("enqueue");
  }

  /// Unlike other data they may have no unknown key: a misspelt delay would run the job at once.
  JobOptions options_in(const Value& owner) {
    JobOptions options;
    const Value* const given = owner.find("options");
    if (given == nullptr || given->kind == Value::Kind::null) return options;
    Reader(problems_, [](std::string_view written) {
      return std::string(written);
    }).refuse_unknown_keys(*given, names_of(FieldsOf<JobOptions>()));
    Reader(problems_).read("options", *given, options);
    return options;
  }

  /// As in the configuration, or a number of seconds.
  std::optional<Duration> duration(std::string_view key) {
    constexpr double max_seconds = 100 * 365.25 * 24 * 3600;
    if (!has(key) || message_.find(key)->kind != Value::Kind::number)
      return get<std::optional<Duration>>(key);
    const std::chrono::duration<double> seconds(std::clamp(get<double>(key), 0.0, max_seconds));
    return std::chrono::round<Duration>(seconds);
  }

  /// A string, or else any value as JSON.
  std::string text(std::string_view key) {
    return message_.find(key)->kind == Value::Kind::string ? get<std::string>(key) : get<Json>(key).text;
  }

  bool has(std::string_view key) const {
    const Value* const value = message_.find(key);
    return value != nullptr && value->kind != Value::Kind::null;
  }

  template <class T>
  T get(std::string_view key) {
    T value{};
    if (has(key)) Reader(problems_).read(key, *message_.find(key), value);
    return value;
  }

  const Value& message_;
  Problems problems_;
  bool has_bad_id_ = false;
};

}  // namespace

void MessageReader::feed(std::string_view bytes) {
  buffer_.erase(0, line_start_);
  searched_ -= std::exchange(line_start_, 0);
  if (buffer_.empty() && buffer_.capacity() > max_line_ / 16) buffer_.shrink_to_fit();
  buffer_.append(bytes);
}

std::optional<ProcessMessage> MessageReader::next() {
  while (true) {
    const std::size_t end = std::min(buffer_.find('\n', searched_), buffer_.size());
    const std::string_view line = std::string_view(buffer_).substr(line_start_, end - line_start_);
    if (line.size() > max_line_)
      throw ProtocolError(
          fmt::format("sent a line that is over the limit of {}", ByteSize{max_line_}.to_string()));
    searched_ = end;
    if (end == buffer_.size()) return std::nullopt;
    line_start_ = ++searched_;
    if (line.find_first_not_of(" \t\r") != std::string_view::npos) return parse(line);
  }
}

ProcessMessage MessageReader::parse(std::string_view line) const {
  // As deep as a C++ handler's result may be.
  constexpr std::size_t max_message_nesting = 512;
  try {
    const Value message = parse_json(line, max_message_nesting);
    if (message.kind != Value::Kind::map) throw JsonError("it is not a JSON object");
    return MessageFields(message).read();
  } catch (const JsonError& error) {
    throw ProtocolError(fmt::format("sent the line {}, which is no message: {}", in_quotes(mask_.apply(line)),
                                    printable(first_bytes(error.what(), 300))));
  }
}

}  // namespace jobkeel::detail
