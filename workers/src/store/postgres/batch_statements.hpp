#pragma once

#include "store/postgres/caller.hpp"
#include "store/postgres/session.hpp"

/// The parts of a batch, as statements. Each takes its rows as one array for each column.

namespace jobkeel::postgres {

/// Returns the places of the outcomes that were refused, and of those that a cancel has overtaken. With a
/// commit's `number`, they also go into its receipt. Without one, the outcomes are those of crashes.
Statement end_runs(const Caller& caller, std::span<const detail::Outcome> outcomes,
                   std::optional<std::int64_t> number);

/// Returns the ids, negative for jobs that were there already, and puts them into the receipt.
Statement add_jobs(const Caller& caller, std::span<const NewJob> jobs);

/// These two return rows for `read_claimed`.
Statement claim_jobs(const Caller& caller, std::span<const detail::Claim> claims, std::int64_t writer,
                     std::int64_t number);
Statement claimed_by_last_commit(const Caller& caller, std::int64_t writer);
std::vector<detail::Granted> read_claimed(Result& rows, std::span<const detail::Claim> claims);

/// Both give the places of the writes that are refused. The second is for a commit whose answer was lost.
Statement store_steps(const Caller& caller, std::span<const detail::StepWrite> writes);
Statement steps_without_lease(const Caller& caller, std::span<const detail::StepWrite> writes);

}  // namespace jobkeel::postgres
