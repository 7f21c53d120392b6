#pragma once

#include "store/sqlite/connection.hpp"

/// The statements behind Store's reading calls.

namespace jobkeel::sqlite {

std::optional<detail::JobWithHistory> find(Connection& db, JobId id);
detail::Page<Job> jobs(Connection& db, const detail::JobQuery& query);
detail::Page<detail::JobLogLine> logs(Connection& db, const detail::LogQuery& query);
std::vector<detail::JobCount> counts(Connection& db);
bool has_work(Connection& db, std::span<const std::string> workers, TimePoint now, TimePoint retries_by);

}  // namespace jobkeel::sqlite
