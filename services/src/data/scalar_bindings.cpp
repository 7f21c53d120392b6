#include "jobkeel/services/detail/scalar_bindings.hpp"

#include <stdexcept>

#include "jobkeel/services/detail/text.hpp"

namespace jobkeel {
namespace {

void fill_strings(Reader& reader, Value& value) {
  if (value.kind == Value::Kind::string) value.text = reader.fill(value, value.text).value_or("");
  for (Value& item : value.items) fill_strings(reader, item);
  for (Member& member : value.members) fill_strings(reader, member.value);
}

}  // namespace

void Binding<bool>::read(Reader& reader, const Value& value, bool& out) {
  const auto text = reader.scalar(value, Value::Kind::boolean, "true or false");
  if (!text) return;
  const std::string word = detail::lower_case(*text);
  if (word == "true" || word == "yes" || word == "on" || word == "1") {
    out = true;
  } else if (word == "false" || word == "no" || word == "off" || word == "0") {
    out = false;
  } else {
    reader.fail_expecting(value, "true or false");
  }
}

void Binding<std::string>::read(Reader& reader, const Value& value, std::string& out) {
  if (auto text = reader.scalar(value, Value::Kind::string, "text")) out = std::move(*text);
}

void Binding<Duration>::read(Reader& reader, const Value& value, Duration& out) {
  try {
    if (const auto text = reader.scalar(value, Value::Kind::string, "a duration such as 90s")) {
      const bool negative = !reader.reads_settings() && text->starts_with('-');
      out = negative ? -parse_duration(text->substr(1)) : parse_duration(*text);
    }
  } catch (const std::invalid_argument& error) {
    reader.fail(value.location, error.what());
  }
}

void Binding<TimePoint>::read(Reader& reader, const Value& value, TimePoint& out) {
  constexpr std::string_view expected = "a time such as 2026-03-01T02:30:00Z";
  const auto text = reader.scalar(value, Value::Kind::string, expected);
  if (!text) return;
  if (const auto time = parse_time(*text)) {
    out = *time;
  } else {
    reader.fail_expecting(value, expected);
  }
}

void Binding<Json>::read(Reader& reader, const Value& value, Json& out) {
  Value filled = value;
  fill_strings(reader, filled);
  out.text.clear();
  JsonWriter(out.text).value(filled);
}

}  // namespace jobkeel
