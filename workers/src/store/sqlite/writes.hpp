#pragma once

#include "store/sqlite/connection.hpp"

/// The transactions behind Store's writing calls.

namespace jobkeel::sqlite {

detail::Committed commit(Connection& db, const detail::Batch& batch);
std::vector<detail::Outcome> recover(Connection& db, TimePoint now);

}  // namespace jobkeel::sqlite
