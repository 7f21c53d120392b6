-- What operators do, expiry and retention.

-- The first ids past the cursor, in the time of one page of each queue. The range says "priority 0" in a way
-- that only jobs_queue can put in order.
CREATE FUNCTION newest_jobs_v2(queue text, states state[], before bigint, most bigint)
RETURNS bigint[] STABLE LANGUAGE sql AS $$
  SELECT ARRAY(
    SELECT unnest(
         ARRAY(SELECT id FROM jobs WHERE worker = counts.worker AND state = counts.state AND priority BETWEEN 0 AND 0
                                     AND id < before ORDER BY priority, id DESC LIMIT most)
      || ARRAY(SELECT id FROM jobs WHERE worker = counts.worker AND state = counts.state AND priority <> 0
                                     AND id < before ORDER BY id DESC LIMIT most))
    FROM counts WHERE (queue IS NULL OR worker = queue) AND state = ANY (states)
    ORDER BY 1 DESC LIMIT most)
$$;

CREATE FUNCTION oldest_in_queue_v2(queue text, wanted state, after bigint, most bigint) RETURNS bigint[] STABLE
LANGUAGE sql AS $$
  SELECT ARRAY(SELECT id FROM jobs WHERE worker = queue AND state = wanted AND priority BETWEEN 0 AND 0 AND id > after
               ORDER BY priority DESC, id LIMIT most)
      || ARRAY(SELECT id FROM jobs WHERE worker = queue AND state = wanted AND priority <> 0 AND id > after
               ORDER BY id LIMIT most)
$$;

CREATE FUNCTION oldest_jobs_v2(queue text, states state[], after bigint, most bigint)
RETURNS bigint[] STABLE LANGUAGE sql AS $$
  SELECT ARRAY(SELECT unnest(oldest_in_queue_v2(worker, state, after, most))
               FROM counts WHERE (queue IS NULL OR worker = queue) AND state = ANY (states) ORDER BY 1 LIMIT most)
$$;

-- Counts the jobs that it changes. A job that has left the `states` since it was picked is left alone.
CREATE FUNCTION end_by_cancel_v2(moment timestamptz, rules jsonb, ids bigint[], states state[]) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
  caught bigint[] := catch_cancels_v2(moment, ids);
  changed bigint;
  finished bigint[];
BEGIN
  WITH told AS (
    UPDATE jobs SET cancelling = owner IS NOT NULL,
                    state = CASE WHEN owner IS NULL THEN 'cancelled' ELSE state END,
                    finished_at = CASE WHEN owner IS NULL THEN moment END
    WHERE id = ANY (ids) AND state = ANY (states) AND finished_at IS NULL AND id <> ALL (caught)
    RETURNING id, cancelling)
  SELECT count(*), coalesce(array_agg(id) FILTER (WHERE NOT cancelling), '{}') INTO changed, finished FROM told;

  PERFORM finish_v2(moment, rules, finished);
  IF changed > 0 THEN
    PERFORM pg_notify(current_schema(), '');
  END IF;
  RETURN changed + cardinality(caught);
END $$;

CREATE FUNCTION cancel_v2(moment timestamptz, rules jsonb, ids bigint[], states state[]) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
  changed bigint;
BEGIN
  IF EXISTS (SELECT FROM steps WHERE job_id = ANY (ids)) THEN
    PERFORM lock_workflows_v2();
  END IF;
  changed := end_by_cancel_v2(moment, rules, ids, states);
  PERFORM advance_workflows_v2(moment, rules::text);
  PERFORM pass_keys_v2(moment);
  RETURN changed;
END $$;

-- For each worker, when the first of its jobs that have not started expires.
CREATE FUNCTION next_expiries_v2(OUT queue text, OUT due timestamptz) RETURNS SETOF record STABLE LANGUAGE plpgsql AS $$
BEGIN
  queue := '';
  LOOP
    SELECT worker, expires_at INTO queue, due FROM jobs
    WHERE worker || '' > queue AND expires_at IS NOT NULL AND started_at IS NULL AND finished_at IS NULL
    ORDER BY worker || '', expires_at LIMIT 1;
    EXIT WHEN NOT FOUND;
    RETURN NEXT;
  END LOOP;
END $$;

CREATE FUNCTION lock_expired_v2(moment timestamptz, queue text, most integer) RETURNS bigint[] LANGUAGE plpgsql AS $$
BEGIN
  RETURN ARRAY(SELECT id FROM jobs
               WHERE worker || '' = queue AND expires_at <= moment AND started_at IS NULL AND finished_at IS NULL
               ORDER BY expires_at LIMIT most FOR UPDATE SKIP LOCKED);
END $$;

-- Does a bounded part of the work, and returns when there is more to do. Only a node that has a worker knows what
-- follows from the end of its jobs, so `rules` may name the workers in "own". Any node stands in for a worker that
-- no live node has.
CREATE FUNCTION cancel_expired_v2(moment timestamptz, rules text) RETURNS timestamptz LANGUAGE plpgsql AS $$
DECLARE
  left_to_do integer := 2000;
  first_due timestamptz;
  one record;
  ids bigint[];
BEGIN
  FOR one IN SELECT * FROM next_expiries_v2() LOOP
    CONTINUE WHEN NOT nullif(rules::jsonb -> 'own', 'null') ? one.queue
              AND EXISTS (SELECT FROM nodes WHERE lease_until > now() AND one.queue = ANY (workers));
    ids := CASE WHEN one.due <= moment THEN lock_expired_v2(moment, one.queue, left_to_do) ELSE '{}' END;
    IF ids <> '{}' THEN
      UPDATE jobs SET state = 'cancelled', finished_at = moment, error = 'expired before it could start'
      WHERE id = ANY (ids);
      -- Its claims have been held back meanwhile, and it may be queueing for a limit on these jobs' behalf.
      PERFORM finish_v2(moment, rules::jsonb, ids), wake_v2(ARRAY[one.queue]);
      left_to_do := left_to_do - cardinality(ids);
      one.due := (SELECT due FROM next_expiries_v2() WHERE queue = one.queue);
    ELSIF one.due <= moment AND left_to_do > 0 THEN
      one.due := after_lock_v2(moment, one.due);
    END IF;
    first_due := least(first_due, one.due);
  END LOOP;
  RETURN first_due;
END $$;

-- In small steps, for a fifth of a second at most, because a job may have a long log. Deletions take turns with commits,
-- so one may take more jobs than a commit can finish.
CREATE FUNCTION prune_v2(moment timestamptz, expiring state, keep interval, least_if_awaited interval) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
  total bigint := 0;
  ids bigint[];
BEGIN
  WHILE total < 10000 AND clock_timestamp() < statement_timestamp() + interval '200 ms' LOOP
    ids := ARRAY(SELECT id FROM jobs
                 WHERE state = expiring AND finished_at <= moment - keep
                   AND (NOT awaited OR finished_at <= moment - least_if_awaited)
                 ORDER BY finished_at LIMIT 100 FOR UPDATE SKIP LOCKED);
    EXIT WHEN ids = '{}';
    DELETE FROM jobs WHERE id = ANY (ids);
    total := total + cardinality(ids);
  END LOOP;
  RETURN total;
END $$;
