#pragma once

#include <algorithm>
#include <vector>

#include "store/sqlite/connection.hpp"

namespace jobkeel::sqlite {

/// An UPDATE or a DELETE of the rows that have some ids. Jobs mostly move on in the order of their ids, and
/// SQLite walks consecutive rows faster than it seeks each of them. Connection knows a statement by its
/// address, so an object of this class must be static.
class StatementByIds {
 public:
  /// `sql` has no WHERE clause.
  explicit StatementByIds(const std::string& sql)
      : for_span_(sql + " WHERE id BETWEEN ? AND ?"),
        for_list_(sql + " WHERE id IN (SELECT column1 FROM given(?))") {}

  template <class... Parameters>
  void run(Connection& db, std::vector<JobId> ids, const Parameters&... parameters) const {
    const auto have_gap = [](JobId id, JobId next) { return next != id + 1; };
    std::ranges::sort(ids);
    std::vector<JobId> scattered;
    for (auto first = ids.begin(); first != ids.end();) {
      const auto last = std::min(std::adjacent_find(first, ids.end(), have_gap), ids.end() - 1);
      if (last - first + 1 >= shortest_span) {
        db.run(for_span_.c_str(), parameters..., *first, *last);
      } else {
        scattered.insert(scattered.end(), first, last + 1);
      }
      first = last + 1;
    }
    if (!scattered.empty()) db.run(for_list_.c_str(), parameters..., Given(scattered));
  }

 private:
  static constexpr std::ptrdiff_t shortest_span = 8;

  std::string for_span_;
  std::string for_list_;
};

}  // namespace jobkeel::sqlite
