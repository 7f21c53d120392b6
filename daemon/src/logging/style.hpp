#pragma once

#include <string>
#include <string_view>

#include "jobkeel/services/time.hpp"

/// How text for people looks, in the log and on the command line.

namespace jobkeel::detail {

enum class Colour { plain, dim, bold, red, green, yellow, cyan };

/// Whether the descriptor is a terminal whose user has not asked for plain text (NO_COLOR, TERM=dumb).
bool wants_colour(int descriptor);

/// Appends `bytes` with their control characters spelled out, so the only escapes are our own.
void append_coloured(std::string& out, std::string_view bytes, Colour colour);

/// In the machine's zone, to the second: `2026-03-01 03:30:00`.
std::string local_time(TimePoint time);

}  // namespace jobkeel::detail
