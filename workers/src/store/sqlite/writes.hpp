#pragma once

#include "store/sqlite/writing.hpp"

/// The statements behind Store's writing calls. The caller commits.

namespace jobkeel::sqlite {

/// SQLite writes a whole row to change or delete any of it, so work on many jobs stops at the one whose
/// payload reaches this, and goes on in the next transaction.
inline constexpr std::size_t max_rewritten_bytes = std::size_t{4} << 20U;

detail::Committed apply(Writing& writing, const detail::Batch& batch);

void store_logs(Writing& writing, std::span<const detail::LogUpdate> updates);
void store_outcomes(Writing& writing, std::span<const detail::Outcome> outcomes,
                    detail::Committed& committed);
std::vector<detail::Outcome> recover(Writing& writing, const detail::CrashReport& report);
detail::Granted claim(Writing& writing, const detail::Claim& claim);

/// By worker, when the first of its jobs that have not started expires.
using Expiries = std::map<std::string, TimePoint>;
Expiries next_expiries(Connection& db);

/// Does a bounded part of the work, and counts the jobs.
int cancel_expired(Writing& writing);

void cancel_job(Writing& writing, JobId id);
detail::Changed cancel(Writing& writing, const detail::Picked& picked);
detail::Changed retry(Writing& writing, const detail::Picked& picked);
bool retry_failed(Writing& writing, JobId id, const detail::Picked& picked);
detail::Changed erase(Writing& writing, const detail::Picked& picked);
void set_paused(Writing& writing, const std::string& worker, bool paused);

/// How many jobs one deletion gains on those that expire. That holds the write lock for some milliseconds.
inline constexpr std::size_t pruned_backlog = 1000;

/// More than a commit finishes. It bounds the idempotency keys of one deletion too.
inline constexpr std::size_t max_pruned_jobs = 10'000;
detail::Pruned prune(Writing& writing, std::size_t max_jobs);

std::vector<detail::Timer> set_timers(Writing& writing, std::vector<detail::Timer> timers);
detail::Fired fire(Writing& writing, const detail::Firing& firing);

bool change_health(Writing& writing, std::span<const detail::HealthChange> changes);
void put_tallies(Writing& writing, std::span<const detail::TallyRecord> records);

}  // namespace jobkeel::sqlite
