#include "store/postgres/queries.hpp"

#include <fmt/format.h>

#include "store/job_fields.hpp"

namespace jobkeel::postgres {

std::optional<detail::JobWithHistory> find(Session& session, JobId id, std::size_t log_lines) {
  static const std::string row = detail::with_job_fields(
      "SELECT ${job in full}, ${progress}, lease, succeeded_on FROM jobs WHERE id = $1");
  std::vector<Result> results =
      session.read(list_of(Statement(row, id),
                           Statement("SELECT lease, attempt, outcome, started_at, finished_at, error, "
                                     "node, cpu_time, peak_memory FROM runs WHERE job_id = $1 ORDER BY lease",
                                     id),
                           Statement(R"sql(
        SELECT lease, message
        FROM (SELECT id, lease, message, row_number() OVER (PARTITION BY lease ORDER BY id DESC) AS from_end
              FROM logs WHERE job_id = $1 AND $2 > 0) lines
        WHERE from_end <= $2 ORDER BY id
      )sql",
                                     id, log_lines)));

  detail::JobWithHistory job;
  std::int64_t last_lease = 0;
  std::optional<std::string> node;
  if (!detail::next_job(results[0], job, last_lease, node)) return std::nullopt;

  std::map<std::int64_t, std::vector<std::string>> ends;
  std::int64_t lease = 0;
  for (std::string message; results[2].next(lease, message);) ends[lease].push_back(message);
  if (job.state == JobState::running) job.log_end = std::move(ends[last_lease]);
  detail::RunUsage usage;
  for (JobRun run; results[1].next(lease, run.attempt, run.outcome, run.started_at, run.finished_at,
                                   run.error, run.node, usage.cpu_microseconds, usage.peak_memory);) {
    usage.copy_to(run);
    job.history.push_back({run, std::move(ends[lease])});
  }
  detail::add_run_told_by_job(job, std::move(node), std::move(ends[last_lease]));
  return job;
}

std::vector<JobId> job_ids(Session& session, const detail::JobRange& range) {
  const bool newest_first = range.order == detail::JobOrder::newest_first;
  const JobId start = range.cursor.value_or(newest_first ? std::numeric_limits<JobId>::max() : 0);
  if (!range.worker && range.states.empty()) {
    const char* const sql = newest_first
                                ? "SELECT ARRAY(SELECT id FROM jobs WHERE id < $1 ORDER BY id DESC LIMIT $2)"
                                : "SELECT ARRAY(SELECT id FROM jobs WHERE id > $1 ORDER BY id LIMIT $2)";
    return session.read(Statement(sql, start, range.limit)).value<std::vector<JobId>>();
  }
  return session
      .read(Statement(
          fmt::format("SELECT {}_jobs_v2($1, $2::state[], $3, $4)", newest_first ? "newest" : "oldest"),
          range.worker,
          range.states.empty() ? Parameter::array(detail::enum_values<JobState>)
                               : Parameter::array(range.states),
          start, range.limit))
      .value<std::vector<JobId>>();
}

std::vector<detail::JobWithHistory> job_rows(Session& session, std::span<const JobId> ids) {
  // Large payloads end the rows early, so that the rest are never sent.
  static const std::string sql = detail::with_job_fields(R"sql(
    SELECT ${job in full}, ${progress}
    FROM (SELECT job.*, place, sum(size) OVER (ORDER BY place) - size AS bytes_before
          FROM unnest($1) WITH ORDINALITY wanted (wanted_id, place),
               LATERAL (SELECT *, octet_length(payload) + octet_length(result) AS size
                        FROM jobs WHERE id = wanted_id OFFSET 0) job) jobs
    WHERE bytes_before < $2 ORDER BY place
  )sql");
  Result rows = session.read(Statement(sql, Parameter::array(ids), detail::max_bytes_of_rows));
  return detail::read_job_rows(rows, ids.size());
}

std::vector<JobId> unfinished_among(Session& session, std::span<const JobId> ids) {
  return session
      .read(Statement("SELECT ARRAY(SELECT id FROM jobs WHERE id = ANY ($1) AND finished_at IS NULL)",
                      Parameter::array(ids)))
      .value<std::vector<JobId>>();
}

std::optional<JobId> holder_of_key(Session& session, const std::string& key) {
  return session
      .read(Statement(R"sql(
        SELECT coalesce((SELECT id FROM jobs WHERE key = $1 AND state IN ('scheduled', 'ready', 'running')),
                        (SELECT job_id FROM waits WHERE key = $1 LIMIT 1))
      )sql",
                      key))
      .value<std::optional<JobId>>();
}

std::vector<detail::JobCount> counts(Session& session) {
  std::vector<detail::JobCount> counts;
  Result rows = session.read(Statement("SELECT worker, state, count FROM counts ORDER BY worker, state"));
  for (detail::JobCount row; rows.next(row.worker, row.state, row.count);) counts.push_back(row);
  return counts;
}

std::vector<detail::Disagreement> disagreements(Session& session) {
  Result rows = session.read(Statement(R"sql(
    WITH live AS (SELECT name, workers, settings FROM nodes WHERE lease_until > now() AND settings IS NOT NULL),
         named AS (SELECT DISTINCT worker, jsonb_object_keys(its) AS setting
                   FROM live, jsonb_each(settings) AS each (worker, its)
                   WHERE (SELECT count(DISTINCT settings) FROM live) > 1)
    SELECT nullif(worker, ''), setting, string_agg(format('%s on %s', value, name), '; ' ORDER BY name)
    FROM named, live, coalesce(settings -> worker ->> setting, 'none') value
    WHERE worker = '' OR worker = ANY (workers)
    GROUP BY worker, setting HAVING count(DISTINCT value) > 1 ORDER BY worker, setting
  )sql"));
  std::vector<detail::Disagreement> found;
  std::string values;
  for (detail::Disagreement row; rows.next(row.worker, row.setting, values);) {
    row.message = fmt::format("the nodes differ on {}{}: {}", row.setting,
                              row.worker ? " for the worker " + *row.worker : "", values);
    found.push_back(row);
  }
  return found;
}

detail::Cluster cluster(Session& session) {
  std::vector<Result> results = session.read(
      list_of(Statement("SELECT name, version, workers, started_at, renewed_at, lease_until > now() "
                        "FROM nodes ORDER BY name, started_at"),
              Statement(detail::with_job_fields(R"sql(
        WITH served AS (SELECT alias AS name, worker
                        FROM nodes, unnest(workers) worker,
                             unnest(ARRAY[name, CASE WHEN format >= 2 THEN any_new_node_v2() END]) alias
                        WHERE lease_until > now() AND alias IS NOT NULL)
        SELECT worker, NULL AS node, sum(count)::bigint FROM counts
        WHERE state NOT IN ('running', ${final states}) AND worker NOT IN (SELECT worker FROM served)
        GROUP BY worker
        UNION ALL
        -- Workflows may be many, and any live node can run them unless one is old.
        SELECT * FROM (SELECT worker, node, count(*) FROM (
                         SELECT worker, node FROM jobs WHERE node < any_new_node_v2() AND finished_at IS NULL
                         UNION ALL SELECT worker, node FROM jobs WHERE node > any_new_node_v2() AND finished_at IS NULL
                         UNION ALL SELECT worker, node FROM jobs WHERE node = any_new_node_v2() AND finished_at IS NULL
                                     AND EXISTS (SELECT FROM nodes WHERE format < 2 AND lease_until > now())) each
                       GROUP BY node, worker OFFSET 0) bound
        WHERE worker IN (SELECT worker FROM served) AND (node, worker) NOT IN (SELECT * FROM served)
        ORDER BY 1, 2
      )sql"))));

  detail::Cluster cluster{.disagreements = disagreements(session)};
  for (detail::Node node; results[0].next(node.name, node.version, node.workers, node.started_at,
                                          node.last_heartbeat_at, node.live);)
    cluster.nodes.push_back(node);
  for (detail::StrandedJobs row; results[1].next(row.worker, row.node, row.count);)
    cluster.stranded.push_back(row);
  return cluster;
}

bool has_work(Session& session, const Caller& caller, std::span<const std::string> workers,
              TimePoint retries_by) {
  return session
      .read(Statement(R"sql(
        SELECT EXISTS (SELECT FROM changed_keys) OR next_workflow_work_v2(coalesce($3, now())) <= coalesce($3, now()) IS TRUE
            OR EXISTS (
          SELECT FROM unnest($1) name
          WHERE (SELECT true FROM jobs WHERE worker = name AND state = 'running' LIMIT 1)
             OR (SELECT paused FROM workers WHERE worker = name) IS NOT TRUE
                AND (SELECT true FROM jobs
                     WHERE worker = name AND state IN ('ready', 'scheduled') AND may_run_v2(node, $2)
                       AND (state = 'ready' OR run_at <= coalesce($3, now()) OR (lease > 0 AND run_at <= $4)) LIMIT 1))
      )sql",
                      Parameter::array(workers), caller.node, caller.given_time, retries_by))
      .value<bool>();
}

}  // namespace jobkeel::postgres
