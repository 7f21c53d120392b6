#include "store/random_id.hpp"

#include <random>

#include <fmt/compile.h>

namespace jobkeel::detail {

std::string random_id() {
  thread_local std::mt19937_64 generator = [] {
    std::random_device device;
    std::seed_seq seed{device(), device(), device(), device(), device(), device()};
    return std::mt19937_64(seed);
  }();
  return fmt::format(FMT_COMPILE("{:016x}{:016x}"), generator(), generator());
}

}  // namespace jobkeel::detail
