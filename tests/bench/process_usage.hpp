#pragma once

#include <sys/types.h>

#include <chrono>
#include <cstdint>

namespace jobkeel::test {

/// What the kernel has counted for a running process, over all of its threads.
struct ProcessUsage {
  double resident_megabytes = 0;
  double peak_megabytes = 0;
  std::chrono::nanoseconds cpu_time{};
  std::int64_t wake_ups = 0;
};

ProcessUsage usage_of(pid_t id);

std::chrono::microseconds cpu_time_of_ended_children();

}  // namespace jobkeel::test
