#include "jobkeel/workers/detail/outage.hpp"

#include <utility>

#include "jobkeel/services/detail/text.hpp"

namespace jobkeel::detail {
namespace {

constexpr Duration report_interval = std::chrono::minutes(1);

std::string rough_time_since(SteadyTime then) {
  return format_roughly(std::chrono::floor<Duration>(std::chrono::steady_clock::now() - then));
}

}  // namespace

void Outage::note_failure(const std::string& error) {
  const TimePoint now = clock_.now();
  {
    const std::lock_guard lock(mutex_);
    failure_ = StoreFailure{error, failure_ ? failure_->since : now};
  }
  tried_ = std::chrono::steady_clock::now();
  if (++tries_ == 1) {
    began_ = reported_ = tried_;
    log_.error("a commit failed; outcomes are kept until one works: {}", error);
  } else if (tried_ - reported_ >= report_interval) {
    reported_ = tried_;
    log_.error("the store has failed for {} and {} tries: {}", rough_time_since(began_), tries_, error);
  }
}

void Outage::note_recovery() {
  const int tries = std::exchange(tries_, 0);
  if (tries == 0) return;
  {
    const std::lock_guard lock(mutex_);
    failure_.reset();
  }
  log_.info("the store works again, after {} and {} failed {}", rough_time_since(began_), tries,
            tries == 1 ? "try" : "tries");
}

std::optional<StoreFailure> Outage::failure() const {
  const std::lock_guard lock(mutex_);
  return failure_;
}

bool Outage::take_probe() {
  if (!is_going_on()) return false;
  const SteadyTime now = std::chrono::steady_clock::now();
  if (now - tried_ < probe_interval) return false;
  tried_ = now;
  return true;
}

}  // namespace jobkeel::detail
