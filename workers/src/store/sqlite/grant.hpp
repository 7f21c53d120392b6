#pragma once

#include "store/sqlite/writing.hpp"

namespace jobkeel::sqlite {

/// The jobs that one claim has picked so far.
class Grant {
 public:
  Grant(Writing& writing, const detail::Claim& claim, std::size_t limit)
      : writing_(writing), claim_(claim), limit_(limit), bytes_left_(claim.max_bytes) {}

  /// How many more jobs fit.
  std::size_t room() const { return bytes_left_ > 0 ? limit_ - granted.jobs.size() : 0; }

  /// A job with this many crashes is left to the search for an isolated one, or to a later claim.
  int too_many_crashes() const {
    return claim_.takes_suspects ? detail::crashes_to_isolate : detail::crashes_of_a_suspect;
  }

  /// Takes rows of `${claimed job}` while their bytes fit, and counts them.
  std::size_t take(Rows rows);

  /// Takes the worker's next jobs by priority and id, and stores that they are running.
  void take_in_order(bool may_claim_range);

  /// Stores that the jobs which were taken since the last call are running.
  void mark_running();

  void ask_again_by(std::optional<TimePoint> time) {
    if (time) granted.ask_again = std::min(*time, granted.ask_again.value_or(*time));
  }

  detail::Granted granted;

 private:
  /// Reads `more` from the columns after the job's.
  template <class... More>
  bool take_one(Rows& rows, More&... more);

  Writing& writing_;
  const detail::Claim& claim_;
  std::size_t limit_;
  std::size_t bytes_left_;
  std::vector<JobId> unmarked_;
};

}  // namespace jobkeel::sqlite
