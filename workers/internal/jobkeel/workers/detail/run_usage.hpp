#pragma once

#include "jobkeel/workers/job.hpp"

namespace jobkeel::detail {

/// What a program has used for one run of a job, as the stores keep it.
struct RunUsage {
  void copy_to(JobRun& run) const {
    run.cpu_seconds =
        cpu_microseconds ? std::optional(static_cast<double>(*cpu_microseconds) / 1e6) : std::nullopt;
    run.peak_memory = peak_memory;
  }

  std::optional<std::int64_t> cpu_microseconds;
  std::optional<std::int64_t> peak_memory;  ///< In bytes.
};

}  // namespace jobkeel::detail
