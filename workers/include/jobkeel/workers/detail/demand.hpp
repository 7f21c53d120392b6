#pragma once

#include <map>
#include <string>
#include <vector>

#include "jobkeel/workers/detail/batch.hpp"

namespace jobkeel::detail {

/// Decides what each commit claims: for every worker that has room and may have ready jobs, as many as
/// fit. An empty queue is not asked again until something could have filled it.
class Demand {
 public:
  /// How many jobs the worker may hold, running or about to.
  void set_capacity(const std::string& worker, std::size_t capacity) { workers_[worker].capacity = capacity; }

  void note_ready(const std::string& worker);
  void note_all_ready();
  void note_outcome(const Outcome& outcome);

  bool wants_claims() const;

  /// The claims to make now. Each counts as granted in full until it is settled.
  std::vector<Claim> take_claims();
  void settle(const Claim& claim, std::size_t granted);

 private:
  struct Room {
    std::size_t capacity = 0;
    std::size_t held = 0;
    bool maybe_ready = true;

    bool wants_jobs() const { return maybe_ready && held < capacity; }
  };

  std::map<std::string, Room> workers_;
};

}  // namespace jobkeel::detail
