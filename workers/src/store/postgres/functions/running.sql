-- The end of a run. `rules` is what the caller's configuration says of finished jobs:
--   {"followers": {STATE: {WORKER: [WORKER]}}, "tidied": {STATE: [WORKER]}, "unkept": [STATE],
--    "max_followed": BYTES, "shallow_payloads": [ID], "shallow_results": [ID], "own": [WORKER],
--    "options": {FOLLOWER: OPTIONS}}, where triggers.sql describes the last.

-- As a part of a follower's payload, which may nest no deeper than any other.
CREATE FUNCTION embedded_v2(document text, max_bytes bigint, is_shallow boolean) RETURNS text STABLE LANGUAGE sql
  RETURN CASE WHEN octet_length(document) > max_bytes
                THEN format('"left out: its %s bytes are over the %s that a follower is given"',
                            octet_length(document), max_bytes)
              WHEN is_shallow THEN document
              WHEN nests_deeper_v2(document, 63) THEN to_json(document)::text
              ELSE document END;

-- For jobs that have just been given their final state.
CREATE FUNCTION finish_v2(moment timestamptz, rules jsonb, ids bigint[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  max_bytes CONSTANT bigint := rules -> 'max_followed';
BEGIN
  IF rules -> 'followers' <> '{}' THEN
    PERFORM add_followers_v2(moment, rules -> 'options', ARRAY(
      SELECT plain_job_v2(jsonb_array_elements_text(rules -> 'followers' -> state::text -> worker), earlier, moment,
                       correlation_id => correlation_id, meta => meta)
      FROM (SELECT state, worker, correlation_id, meta,
                   format('{"id":%s,"worker":%s,"state":"%s","payload":%s,"result":%s,"error":%s}', id, to_json(worker),
                          state, embedded_v2(payload, max_bytes, rules -> 'shallow_payloads' @> to_jsonb(id)),
                          embedded_v2(result, max_bytes, rules -> 'shallow_results' @> to_jsonb(id)),
                          coalesce(to_json(error), 'null')) AS earlier
            FROM jobs WHERE id = ANY (ids) AND (rules -> 'followers' -> state::text ? worker) IS TRUE
            ORDER BY id) finished));
  END IF;
  IF rules -> 'tidied' <> '{}' THEN
    UPDATE files SET outcome = (SELECT state FROM jobs WHERE id = job_id)
    WHERE job_id = ANY (ids) AND (SELECT rules -> 'tidied' -> state::text ? worker FROM jobs WHERE id = job_id);
  END IF;
  IF rules -> 'unkept' <> '[]' THEN
    DELETE FROM jobs WHERE id = ANY (ids) AND rules -> 'unkept' ? state::text AND NOT awaited;
  END IF;
END $$;

-- The next three look for a job at the address that its claim returned, which takes half the time of a look in the
-- index. The `+ 0` keeps the planner from reading that whole index instead. A recovery has no `claimant`.

-- Deletes finished jobs that the rules neither keep nor have any use for, and returns their places.
CREATE FUNCTION drop_runs_v2(claimant bigint, places integer[], addresses tid[], ids bigint[], leases bigint[])
RETURNS integer[] LANGUAGE plpgsql AS $$
DECLARE
  dropped integer[];
BEGIN
  WITH gone AS (
    DELETE FROM jobs USING unnest(places, ids, leases) run (place, job_id, lease)
    WHERE jobs.ctid = ANY (addresses) AND id + 0 = run.job_id AND jobs.lease = run.lease
      AND owner = claimant AND NOT awaited
    RETURNING run.place)
  SELECT coalesce(array_agg(place), '{}') INTO dropped FROM gone;
  RETURN dropped;
END $$;

-- The same for successes that are kept. endings.hpp says why they get no row in `runs`. A node of format 1 would miss
-- that row, so beside one of those this leaves them all to end_runs_v2().
CREATE FUNCTION keep_successes_v2(claimant bigint, places integer[], addresses tid[], ids bigint[], leases bigint[],
                                  starts timestamptz[], ends timestamptz[], results text[])
RETURNS integer[] LANGUAGE plpgsql AS $$
DECLARE
  node_name CONSTANT text := (SELECT name FROM nodes WHERE id = claimant);
  kept integer[];
BEGIN
  IF EXISTS (SELECT FROM nodes WHERE format < 2 AND lease_until > now()) THEN
    RETURN '{}';
  END IF;
  WITH changed AS (
    UPDATE jobs SET state = 'succeeded', owner = NULL, cancelling = false, started_at = run.started_at,
                    finished_at = run.finished_at, result = run.result, error = NULL, succeeded_on = node_name
    FROM (SELECT unnest(places), unnest(ids), unnest(leases), unnest(starts), unnest(ends), unnest(results))
           run (place, job_id, lease, started_at, finished_at, result)
    WHERE jobs.ctid = ANY (addresses) AND id + 0 = run.job_id AND jobs.lease = run.lease AND owner = claimant
    RETURNING run.place)
  SELECT coalesce(array_agg(place), '{}') INTO kept FROM changed;
  RETURN kept;
END $$;

CREATE TYPE outcome_v2 AS (
  place       integer,  -- in the batch, from 0
  job_id      bigint,
  lease       bigint,
  attempt     integer,
  crashes     integer,
  state       state,    -- what the job becomes, unless it would run again and has been cancelled
  is_final    boolean,
  how         text,     -- for the history; null if it never started
  started_at  timestamptz,
  finished_at timestamptz,
  retry_in    interval,
  result      text,
  error       text,
  cpu_time    bigint,
  peak_memory bigint
);

-- Stores the outcomes whose leases still hold. Returns the places of the others, and of those that a cancel has
-- overtaken. `awaited` has the steps that suspended jobs wait for, and `awaiting` the place of each one's outcome.
CREATE FUNCTION end_runs_v2(moment timestamptz, rules jsonb, claimant bigint, addresses tid[], outcomes outcome_v2[],
                            keep_keys interval, follow_ups new_job_v2[], awaiting integer[], awaited text[],
                            OUT refused integer[], OUT cancelled integer[])
LANGUAGE plpgsql AS $$
DECLARE
  given CONSTANT outcome_v2[] := outcomes;
  stored integer[];
  finished bigint[];
BEGIN
  cancelled := '{}';
  FOR try IN 1 .. 2 LOOP
    EXIT WHEN outcomes = '{}';
    IF try = 2 THEN  -- for the rows that have moved, because something else has changed them
      addresses := ARRAY(
        SELECT ctid FROM jobs
        WHERE id = ANY (ARRAY(SELECT job_id FROM unnest(outcomes))) AND owner = coalesce(claimant, owner)
          AND ((id, lease) IN (SELECT job_id, lease FROM unnest(outcomes))) IS TRUE
        FOR UPDATE);
    END IF;
    WITH changed AS (
      UPDATE jobs SET
        state = CASE WHEN cancelling AND NOT run.is_final THEN 'cancelled' ELSE run.state END,
        owner = NULL,
        cancelling = false,
        attempts = attempts - (run.how IS NULL OR NOT (run.is_final OR cancelling OR run.how = 'failed'))::integer,
        crashes = CASE WHEN run.state = 'waiting' THEN 0 ELSE run.crashes END,
        forgiven = CASE WHEN run.state = 'waiting' THEN attempts - 1 ELSE forgiven END,
        node = CASE WHEN run.state = 'waiting' THEN coalesce(node, any_new_node_v2()) ELSE node END,
        run_at = CASE WHEN run.state = 'scheduled' AND NOT cancelling THEN moment + run.retry_in ELSE run_at END,
        started_at = CASE WHEN run.how IS NOT NULL THEN run.started_at
                          ELSE (SELECT max(started_at) FROM runs WHERE job_id = id) END,
        finished_at = CASE WHEN NOT (run.is_final OR cancelling) THEN NULL
                           WHEN run.how IS NULL THEN moment ELSE run.finished_at END,
        result = run.result,
        error = CASE WHEN run.state <> 'succeeded' THEN coalesce(run.error, jobs.error) END
      FROM unnest(outcomes) run
      WHERE jobs.ctid = ANY (addresses) AND id + 0 = run.job_id AND jobs.lease = run.lease
        AND owner = coalesce(claimant, owner)
      RETURNING run.place, run.job_id, run.lease, run.started_at, run.finished_at, run.attempt, run.how, run.error,
                run.cpu_time, run.peak_memory, run.is_final, jobs.state <> run.state AS overtaken),
    history AS (
      INSERT INTO runs
      SELECT job_id, lease, started_at, finished_at, attempt, how, error,
             CASE WHEN claimant IS NOT NULL THEN (SELECT name FROM nodes WHERE id = claimant)
                  ELSE (SELECT name FROM nodes WHERE id = (SELECT owner FROM jobs WHERE id = job_id)) END,
             cpu_time, peak_memory
      FROM changed WHERE how IS NOT NULL)
    SELECT coalesce(array_agg(place), '{}'), cancelled || array_agg(place) FILTER (WHERE overtaken),
           finished || array_agg(job_id) FILTER (WHERE is_final OR overtaken)
    INTO stored, cancelled, finished FROM changed;
    outcomes := CASE WHEN cardinality(stored) = cardinality(outcomes) THEN '{}'
                     ELSE ARRAY(SELECT run FROM unnest(outcomes) run WHERE place NOT IN (SELECT unnest(stored))) END;
  END LOOP;
  refused := ARRAY(SELECT place FROM unnest(outcomes) ORDER BY place);

  IF awaiting <> '{}' THEN
    PERFORM suspend_v2(array_agg(job_id), array_agg(step))
    FROM unnest(awaiting, awaited) wait (place, step) JOIN unnest(given) USING (place)
    WHERE place <> ALL (refused || cancelled);
  END IF;
  IF follow_ups <> '{}' THEN
    PERFORM add_jobs_v2(moment, keep_keys, ARRAY(SELECT job FROM unnest(follow_ups) job WHERE cause <> ALL (refused)));
  END IF;
  IF finished IS NOT NULL THEN
    PERFORM finish_v2(moment, rules, finished);
  END IF;
END $$;

-- Log lines get their ids under a shared lock, so whoever takes it alone has seen every line up to the newest.
CREATE FUNCTION newest_settled_line_v2() RETURNS bigint LANGUAGE plpgsql AS $$
BEGIN
  PERFORM pg_advisory_xact_lock(lock_of_v2('logs'));
  RETURN (SELECT coalesce(max(id), 0) FROM logs);
END $$;

-- Adds some whole blocks to log_blocks, up to a line that newest_settled_line_v2() has given.
CREATE FUNCTION summarise_logs_v2(settled bigint) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  block_end bigint := (SELECT coalesce(max(last_id), 0) FROM log_blocks);
BEGIN
  FOR block IN 1 .. 100 LOOP
    block_end := (SELECT min(id) FROM logs WHERE id > block_end) | 4095;
    EXIT WHEN (block_end < settled) IS NOT TRUE;
    INSERT INTO log_blocks SELECT block_end, max(time) FROM logs WHERE id BETWEEN block_end - 4095 AND block_end
      HAVING count(*) > 0
    ON CONFLICT DO NOTHING;
  END LOOP;
  DELETE FROM log_blocks WHERE last_id < (SELECT min(id) FROM logs);
END $$;
