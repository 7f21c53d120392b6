#pragma once

#include <algorithm>
#include <chrono>
#include <cstddef>

namespace jobkeel::detail {

/// Says how many jobs a worker may claim before it has slots for them. A flush for each claim would cap
/// a worker at a few thousand jobs a second, and claiming far ahead would hoard slow jobs; so it claims
/// what, at the pace measured lately, it will start within a few milliseconds.
class Pace {
 public:
  static constexpr std::chrono::milliseconds horizon{20};
  static constexpr std::size_t most_ahead = 2048;

  void record(std::chrono::nanoseconds run_time) {
    const auto sample = static_cast<double>(std::max<std::int64_t>(run_time.count(), 1));
    samples_ = std::min(samples_ + 1, most_ahead);
    mean_ += (sample - mean_) / static_cast<double>(std::min(samples_, window));
  }

  /// Never more than were measured, so that a few quick jobs cannot speak for a thousand.
  std::size_t ahead(std::size_t concurrency) const {
    constexpr auto nanoseconds = static_cast<double>(std::chrono::nanoseconds(horizon).count());
    if (samples_ == 0) return 0;
    return std::min(samples_,
                    static_cast<std::size_t>(static_cast<double>(concurrency) * nanoseconds / mean_));
  }

 private:
  static constexpr std::size_t window = 256;

  std::size_t samples_ = 0;
  double mean_ = 0;
};

}  // namespace jobkeel::detail
