#pragma once

#include "jobkeel/workers/detail/batch.hpp"
#include "jobkeel/workers/detail/store_rules.hpp"

namespace jobkeel::postgres {

/// In the form that running.sql describes; if `workers` are given, only as far as they go.
std::string rules_json(const detail::StoreRules& rules, const std::set<std::string_view>* workers = nullptr,
                       std::span<const detail::Outcome> outcomes = {});

/// As the server reads an interval.
std::optional<std::string> interval_text(std::optional<Duration> duration);

/// The server takes 200 ms to measure how deep a mebibyte of JSON is nested, which it must know for a
/// follower. So the node measures, and `rules_json` passes the answer on with the outcome.
void note_shallow_payloads(std::vector<detail::ClaimedJob>& jobs, const detail::StoreRules& rules);

/// Whether a job of the worker that reaches this state has followers, or a file to tidy.
bool has_sequel(const detail::StoreRules& rules, const std::string& worker, JobState state);

}  // namespace jobkeel::postgres
