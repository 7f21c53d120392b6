#include "store/page_filler.hpp"
#include "store/sqlite/queries.hpp"
#include "store/sqlite/writes.hpp"

namespace jobkeel::sqlite {
namespace {

struct NewLine {
  const detail::LogUpdate* update;
  const detail::LogEntry* entry;
  std::optional<std::int64_t> tail_line;
  std::optional<std::int64_t> id;
};

void insert_lines(Connection& db, const std::vector<NewLine>& lines) {
  if (lines.empty()) return;
  db.run(R"sql(
    INSERT OR FAIL INTO logs (id, job_id, lease, tail_line, attempt, time, level, logger, stream, message)
    SELECT column1, column2, column3, column4, column5, column6, column7, column8, column9, column10 FROM given(?)
  )sql",
         Given(lines, [](Given::Row& row, const NewLine& line) {
           const detail::LogEntry& entry = *line.entry;
           row.set(line.id, line.update->job_id, line.update->lease, line.tail_line, entry.attempt,
                   entry.time, entry.level, entry.logger, entry.stream, entry.message);
         }));
}

/// Returns the id for the notice, which goes before the stored lines that stay. If none does it is a new
/// line, so that a follower sees the gap.
std::optional<std::int64_t> drop_before_window(Connection& db, const detail::LogUpdate& update) {
  std::optional<std::int64_t> place;
  Rows dropped = db.query("DELETE FROM logs WHERE job_id = ? AND lease = ? AND tail_line < ? RETURNING id",
                          update.job_id, update.lease, update.window_start);
  for (std::optional<std::int64_t> id; dropped.next(id);) place = std::max(place, id);
  return update.window_start < update.tail_start ? place : std::nullopt;
}

void store_progress(Writing& writing, const detail::LogUpdate& update) {
  writing.mark_ranges_running();
  writing.db.run(R"sql(
    INSERT OR REPLACE INTO steps (job_id, name, kind, state, started_at, finished_at, value)
    SELECT id, ?3, 'checkpoint', 'succeeded', ?4, ?4, ?5 FROM jobs WHERE id = ?1 AND lease = ?2
  )sql",
                 update.job_id, update.lease, detail::progress_step, writing.now, update.progress);
}

/// Adds the next whole block to `log_blocks`, if there is one, and forgets the blocks that have no lines
/// left.
void summarise_block(Connection& db) {
  const auto last_id = db.value<std::optional<std::int64_t>>(R"sql(
    SELECT last_id FROM (SELECT min(id) | 4095 AS last_id FROM logs
                         WHERE id > (SELECT coalesce(max(last_id), 0) FROM log_blocks))
    WHERE last_id < (SELECT max(id) FROM logs)
  )sql");
  if (!last_id) return;
  db.run("INSERT INTO log_blocks SELECT ?1, max(time) FROM logs WHERE id BETWEEN ?1 - 4095 AND ?1", *last_id);
  db.run("DELETE FROM log_blocks WHERE last_id < (SELECT min(id) FROM logs)");
}

/// No line up to this one is as late as `since`.
std::int64_t last_line_before(Connection& db, TimePoint since) {
  return db.value<std::int64_t>(R"sql(
    SELECT coalesce((SELECT min(last_id) - 4096 FROM log_blocks WHERE latest >= ?), (SELECT max(last_id) FROM log_blocks))
  )sql",
                                since);
}

/// Each reads the lines after ?1 and up to ?2 by another index. ?3 is the job, and the rest are filters.
constexpr const char* lines_of_a_job = R"sql(
  SELECT logs.id, job_id, attempt, time, level, logger, stream, message, worker, correlation_id
  FROM logs JOIN jobs ON jobs.id = job_id
  WHERE logs.id > ?1 AND logs.id <= ?2 AND job_id = ?3 AND time >= ?4
    AND (?5 IS NULL OR worker = ?5) AND (?6 IS NULL OR correlation_id = ?6)
  ORDER BY logs.id
)sql";
constexpr const char* lines_of_all_jobs = R"sql(
  SELECT logs.id, job_id, attempt, time, level, logger, stream, message, worker, correlation_id
  FROM logs CROSS JOIN jobs ON jobs.id = job_id
  WHERE logs.id > ?1 AND logs.id <= ?2 AND ?3 IS NULL AND time >= ?4
    AND (?5 IS NULL OR worker = ?5) AND (?6 IS NULL OR correlation_id = ?6)
  ORDER BY logs.id
)sql";
constexpr const char* lines_of_a_worker = R"sql(
  SELECT logs.id, job_id, attempt, time, level, logger, stream, message, worker, correlation_id
  FROM logs CROSS JOIN jobs ON jobs.id = job_id
  WHERE logs.id IN (SELECT line.id FROM jobs AS its INDEXED BY jobs_queue CROSS JOIN logs AS line ON line.job_id = its.id
                    WHERE its.worker = ?5 AND line.id > ?1 AND line.id <= ?2)
    AND ?3 IS NULL AND time >= ?4 AND (?6 IS NULL OR correlation_id = ?6)
  ORDER BY logs.id
)sql";

}  // namespace

void store_logs(Writing& writing, std::span<const detail::LogUpdate> updates) {
  std::vector<NewLine> lines;
  for (const detail::LogUpdate& update : updates) {
    for (const detail::LogEntry& entry : update.head) lines.push_back({&update, &entry});
    if (update.progress) store_progress(writing, update);
    if (update.notice) {
      // Some of what it drops may have come in this batch.
      insert_lines(writing.db, std::exchange(lines, {}));
      lines.push_back(
          {&update, &*update.notice, update.window_start - 1, drop_before_window(writing.db, update)});
    }
    for (std::int64_t line = update.tail_start; const detail::LogEntry& entry : update.tail)
      lines.push_back({&update, &entry, line++});
  }
  insert_lines(writing.db, lines);
  if (!updates.empty()) summarise_block(writing.db);
}

detail::LogPage logs(Connection& db, const detail::LogQuery& query) {
  const auto snapshot = Transaction::for_reading(db);
  const std::int64_t start =
      std::max(query.cursor.value_or(0), query.since ? last_line_before(db, *query.since) : 0);
  const auto newest = db.value<std::int64_t>("SELECT max(id) FROM logs");

  detail::PageFiller<detail::JobLogLine> filler(query.limit);
  const auto fills_page = [&](const char* sql, std::int64_t after, std::int64_t last) {
    Rows rows = db.query(sql, after, last, query.job_id, query.since.value_or(TimePoint::min()), query.worker,
                         query.correlation_id);
    detail::JobLogLine line;
    std::string level;
    for (std::int64_t id = 0; rows.next(id, line.job_id, line.attempt, line.time, level, line.logger,
                                        line.stream, line.message, line.worker, line.correlation_id);) {
      line.level = detail::enum_named<LogLevel>(level).value_or(LogLevel::error);
      if (line.level >= query.level && !filler.add(line, id, line.message.size())) return true;
    }
    return false;
  };
  if (query.job_id || !query.worker) {
    fills_page(query.job_id ? lines_of_a_job : lines_of_all_jobs, start, newest);
  } else {
    // A talkative worker's page is soon found in order, and a quiet one's through its jobs.
    const std::int64_t searched = std::min(start, newest) + detail::max_lines_searched;
    if (!fills_page(lines_of_all_jobs, start, searched) && searched < newest)
      fills_page(lines_of_a_worker, searched, newest);
  }
  detail::LogPage page{filler.take()};
  page.end = page.next.value_or(std::max(start, newest));
  return page;
}

}  // namespace jobkeel::sqlite
