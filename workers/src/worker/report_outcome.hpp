#pragma once

#include "jobkeel/services/detail/event_bus.hpp"
#include "jobkeel/workers/detail/batch.hpp"

namespace jobkeel::detail {

/// Tells the log and the event handlers of an outcome that is on disk.
void report_outcome(Outcome outcome, const NamedLogger& log, EventBus& events);

}  // namespace jobkeel::detail
