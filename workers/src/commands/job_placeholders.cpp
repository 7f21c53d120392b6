#include "commands/job_placeholders.hpp"

#include <charconv>

#include <fmt/format.h>

#include "jobkeel/services/detail/text.hpp"
#include "jobkeel/services/errors.hpp"

namespace jobkeel::detail {
namespace {

/// A member of a map, or an item of a list by its number from 0.
const Value* child_of(const Value& parent, std::string_view step) {
  if (parent.kind != Value::Kind::list) return parent.find(step);
  std::size_t index = 0;
  const auto [end, error] = std::from_chars(step.begin(), step.end(), index);
  return error == std::errc() && end == step.end() && index < parent.items.size() ? &parent.items[index]
                                                                                  : nullptr;
}

}  // namespace

std::string JobPlaceholders::fill(const TextTemplate& text) {
  std::string filled;
  for (const TextTemplate::Part& part : text.parts) {
    switch (part.source) {
      case TextTemplate::Source::text: filled += part.text; break;
      case TextTemplate::Source::payload: filled += payload_field(part.text); break;
      case TextTemplate::Source::job: filled += job_field(part.text); break;
    }
  }
  return filled;
}

std::string JobPlaceholders::job_field(std::string_view name) const {
  const JobAttempt& job = *item_.job;
  if (name == "id") return std::to_string(job.job_id);
  if (name == "worker") return job.worker;
  if (name == "attempt") return std::to_string(job.attempt);
  if (name == "correlation_id") return job.correlation_id;
  if (name == "scheduled_at") return format_time(item_.scheduled_at);
  throw InvalidCommand(fmt::format("a job has no field {}", in_quotes(name)));
}

std::string JobPlaceholders::payload_field(std::string_view path) {
  if (!payload_) payload_ = parse_json(item_.payload);
  const Value* value = &*payload_;
  for (std::size_t start = 0; start < path.size();) {
    const std::size_t end = std::min(path.find('.', start), path.size());
    value = child_of(*value, path.substr(start, end - start));
    if (value == nullptr)
      throw InvalidCommand(fmt::format("the payload has no field {}, which {{{{ payload.{} }}}} needs",
                                       in_quotes(path.substr(0, end)), path));
    start = end + 1;
  }
  if (value->kind == Value::Kind::string) return value->text;
  std::string json;
  JsonWriter(json).value(*value);
  return json;
}

}  // namespace jobkeel::detail
