#include "logging/style.hpp"

#include <unistd.h>

#include <array>
#include <cstdlib>
#include <ctime>

#include "jobkeel/services/detail/text.hpp"

namespace jobkeel::detail {

bool wants_colour(int descriptor) {
  const auto variable = [](const char* name) {
    const char* const value = std::getenv(name);
    return std::string_view(value != nullptr ? value : "");
  };
  return ::isatty(descriptor) == 1 && variable("NO_COLOR").empty() && variable("TERM") != "dumb";
}

void append_coloured(std::string& out, std::string_view bytes, Colour colour) {
  constexpr std::array<std::string_view, 7> codes{"",         "\x1b[2m",  "\x1b[1m", "\x1b[31m",
                                                  "\x1b[32m", "\x1b[33m", "\x1b[36m"};
  out += codes[static_cast<std::size_t>(colour)];
  append_printable(out, bytes);
  if (colour != Colour::plain) out += "\x1b[0m";
}

std::string local_time(TimePoint time) {
  const std::time_t seconds = std::chrono::floor<std::chrono::seconds>(time).time_since_epoch().count();
  std::tm fields{};
  ::localtime_r(&seconds, &fields);
  std::array<char, 32> text{};
  return {text.data(), std::strftime(text.data(), text.size(), "%F %T", &fields)};
}

}  // namespace jobkeel::detail
