#pragma once

#include <array>

#include <boost/describe/class.hpp>

#include "jobkeel/services/binding.hpp"
#include "jobkeel/services/log_record.hpp"

namespace jobkeel::detail {

/// `automatic` is text on a terminal and JSON anywhere else.
enum class LogFormat { automatic, text, json };

struct LogSettings {
  LogLevel level = LogLevel::info;
  LogFormat format = LogFormat::automatic;
};
BOOST_DESCRIBE_STRUCT(LogSettings, (), (level, format))

}  // namespace jobkeel::detail

/// By hand, because `auto` cannot be the name of an enumerator.
template <>
struct jobkeel::Binding<jobkeel::detail::LogFormat> {
  static constexpr std::array<std::string_view, 3> names{"auto", "text", "json"};

  static void read(Reader& reader, const Value& value, detail::LogFormat& out) {
    if (const auto index = reader.choice(value, names)) out = static_cast<detail::LogFormat>(*index);
  }
  static void write(JsonWriter& writer, detail::LogFormat format) {
    writer.string(names[static_cast<std::size_t>(format)]);
  }
};
