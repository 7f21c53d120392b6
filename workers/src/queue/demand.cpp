#include "jobkeel/workers/detail/demand.hpp"

#include <algorithm>

namespace jobkeel::detail {

void Demand::note_ready(const std::string& worker) {
  if (const auto found = workers_.find(worker); found != workers_.end()) found->second.maybe_ready = true;
}

void Demand::note_all_ready() {
  for (auto& [worker, room] : workers_) room.maybe_ready = true;
}

void Demand::note_outcome(const Outcome& outcome) {
  Room& room = workers_.at(outcome.lease.job.worker);
  --room.held;
  if (outcome.kind == Outcome::Kind::released || outcome.kind == Outcome::Kind::interrupted)
    room.maybe_ready = true;
  for (const NewJob& job : outcome.follow_ups) note_ready(job.worker);
  // Any worker may have a suspect that was waiting for this one.
  if (outcome.lease.suspect) note_all_ready();
}

bool Demand::wants_claims() const {
  return std::ranges::any_of(workers_, [](const auto& entry) { return entry.second.wants_jobs(); });
}

std::vector<Claim> Demand::take_claims() {
  std::vector<Claim> claims;
  for (auto& [worker, room] : workers_) {
    if (!room.wants_jobs()) continue;
    claims.push_back({worker, room.capacity - room.held});
    room.held = room.capacity;
    // Cleared now rather than when the claim comes back short, so that news which arrives meanwhile is kept.
    room.maybe_ready = false;
  }
  return claims;
}

void Demand::settle(const Claim& claim, std::size_t granted) {
  Room& room = workers_.at(claim.worker);
  room.held -= claim.limit - granted;
  if (granted == claim.limit) room.maybe_ready = true;
}

}  // namespace jobkeel::detail
