-- What follows from any change to jobs, whoever makes it: counts, wake-ups, keys, lanes, and the end of a job's rows.

-- Transactions that notify commit one at a time, each with a flush of its own. So of an application's transactions that
-- begin to add jobs within the same 10 ms, only one at a time notifies, and its '+' tells the nodes to look out for the
-- others. The lock is for those 10 ms only, so a transaction that stays open silences nobody after them.
CREATE FUNCTION takes_turn_to_notify_v2() RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
  IF current_setting('jobkeel.notifies', true) IS DISTINCT FROM 'on' THEN
    IF NOT pg_try_advisory_xact_lock(lock_of_v2('notify ' || floor(extract(epoch FROM clock_timestamp()) * 100))) THEN
      RETURN false;
    END IF;
    PERFORM set_config('jobkeel.notifies', 'on', true);
  END IF;
  PERFORM pg_notify(current_schema(), '+');
  RETURN true;
END $$;

-- A notification names a worker that has gained jobs. An empty one is for every node.
CREATE FUNCTION wake_v2(gainers text[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  woken text := current_setting('jobkeel.woken', true);  -- only a node sets it
BEGIN
  IF woken <> '' THEN
    PERFORM set_config('jobkeel.woken', ARRAY(SELECT DISTINCT unnest(woken::text[] || gainers))::text, true);
  ELSIF NOT takes_turn_to_notify_v2() THEN
    RETURN;
  END IF;
  PERFORM pg_notify(current_schema(), worker) FROM unnest(gainers) worker;
END $$;

CREATE FUNCTION note_new_jobs_v2() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  gainers text[];
BEGIN
  WITH counted AS (INSERT INTO count_changes SELECT worker, state, count(*) FROM new_jobs GROUP BY 1, 2 RETURNING *),
       laned AS (INSERT INTO new_lanes
                 SELECT min(id), group_priority, worker, group_key FROM new_jobs
                 WHERE group_key IS NOT NULL AND state = 'ready' GROUP BY 2, 3, 4),
       keyed AS (INSERT INTO changed_keys
                 SELECT DISTINCT key FROM new_jobs WHERE key IS NOT NULL AND state = 'waiting')
  SELECT array_agg(worker) INTO gainers FROM counted;
  IF gainers IS NOT NULL THEN
    PERFORM wake_v2(gainers);
  END IF;
  RETURN NULL;
END $$;

-- Whether any job in this range has steps or signals. One look spares a batch of plain jobs a look for each.
CREATE FUNCTION has_steps_between_v2(first_id bigint, last_id bigint) RETURNS boolean STABLE LANGUAGE plpgsql AS $$
BEGIN
  RETURN (SELECT min(job_id) FROM steps WHERE job_id >= first_id) <= last_id IS TRUE
      OR (SELECT min(job_id) FROM signals WHERE job_id >= first_id) <= last_id IS TRUE;
END $$;

CREATE FUNCTION note_changed_jobs_v2() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  gainers text[];
  has_children boolean;
  has_groups boolean;
  has_keys boolean;
  first_id bigint;
  last_id bigint;
BEGIN
  -- Every claim and outcome comes through here, so one pass counts the rows and finds out what else they need.
  WITH after AS (
         SELECT worker, state, count(*), min(id), max(id), bool_or(parent_id IS NOT NULL) AS children,
                bool_or(group_key IS NOT NULL) AS groups, bool_or(key IS NOT NULL) AS keys
         FROM new_jobs GROUP BY 1, 2),
       counted AS (
         INSERT INTO count_changes
         SELECT worker, state, sum(count)
         FROM (SELECT worker, state, count FROM after
               UNION ALL SELECT worker, state, -count(*) FROM old_jobs GROUP BY 1, 2) both_sides
         GROUP BY 1, 2 HAVING sum(count) <> 0
         RETURNING *)
  SELECT bool_or(children), bool_or(groups AND state = 'ready'), bool_or(keys AND state NOT IN ('ready', 'running')),
         min(min), max(max),
         (SELECT array_agg(worker) FROM counted WHERE count > 0 AND state IN ('scheduled', 'waiting', 'ready'))
  INTO has_children, has_groups, has_keys, first_id, last_id, gainers FROM after;

  IF has_children OR has_steps_between_v2(first_id, last_id) THEN
    IF coalesce(current_setting('jobkeel.format', true), '') = '' AND EXISTS (
         SELECT FROM old_jobs
         WHERE finished_at IS NOT NULL AND id IN (SELECT id FROM new_jobs WHERE finished_at IS NULL)
           AND (parent_id IS NOT NULL OR (SELECT true FROM steps WHERE job_id = id LIMIT 1))) THEN
      RAISE 'this jobkeel is too old to retry a part of a workflow; use a newer one';
    END IF;
    INSERT INTO workflow_events
    SELECT id, NULL, state, error, CASE WHEN parent_id IS NOT NULL THEN result END FROM new_jobs
    WHERE finished_at IS NOT NULL
      AND (parent_id IS NOT NULL OR (SELECT true FROM steps WHERE job_id = id AND finished_at IS NULL LIMIT 1)
           -- A child whose step was forgotten may have been retried since.
           OR (state <> 'succeeded'
               AND (SELECT true FROM children WHERE parent_id = new_jobs.id AND state IS NULL LIMIT 1)));
  END IF;
  IF has_groups THEN
    INSERT INTO new_lanes
    SELECT min(id), group_priority, worker, group_key FROM new_jobs
    WHERE group_key IS NOT NULL AND state = 'ready' GROUP BY 2, 3, 4;
  END IF;
  IF has_keys THEN
    INSERT INTO changed_keys
    SELECT DISTINCT key FROM new_jobs WHERE key IS NOT NULL AND (state = 'waiting' OR finished_at IS NOT NULL);
  END IF;
  IF gainers IS NOT NULL THEN
    PERFORM wake_v2(gainers);
  END IF;
  RETURN NULL;
END $$;

CREATE FUNCTION note_deleted_jobs_v2() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  IF (SELECT has_steps_between_v2(min(id), max(id)) FROM old_jobs) THEN
    INSERT INTO workflow_events SELECT id FROM old_jobs
    WHERE (SELECT true FROM steps WHERE job_id = id LIMIT 1) OR (SELECT true FROM signals WHERE job_id = id LIMIT 1);
  END IF;
  WITH counted AS (INSERT INTO count_changes SELECT worker, state, -count(*) FROM old_jobs GROUP BY 1, 2),
       orphaned AS (INSERT INTO workflow_events
                    SELECT id, NULL, 'dead', 'its row was deleted from the store' FROM old_jobs
                    WHERE parent_id IS NOT NULL AND finished_at IS NULL),
       keyed AS (INSERT INTO changed_keys
                 SELECT DISTINCT key FROM old_jobs WHERE key IS NOT NULL AND finished_at IS NULL),
       history AS (DELETE FROM runs
                   WHERE job_id = ANY (ARRAY(SELECT id FROM old_jobs WHERE lease > 1 OR owner IS NULL)))
  DELETE FROM logs
  WHERE job_id = ANY (ARRAY(SELECT id FROM old_jobs))
    AND (SELECT min(job_id) FROM logs WHERE job_id >= (SELECT min(id) FROM old_jobs)) IS NOT NULL;  -- one look for most
  RETURN NULL;
END $$;

-- A keyed job is always added as waiting, and only this gives it the key. Whichever of an enqueue and a finish
-- commits last leaves a changed key that sees both, so neither needs a lock. False if some are left to do.
CREATE FUNCTION pass_keys_v2(moment timestamptz) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
  most CONSTANT integer := 10000;
  keys text[];
  firsts bigint[];
  passed bigint[];
BEGIN
  IF NOT EXISTS (SELECT FROM changed_keys) THEN
    RETURN true;
  ELSIF NOT pg_try_advisory_xact_lock(lock_of_v2('keys')) THEN
    RETURN false;
  END IF;

  WITH taken AS (DELETE FROM changed_keys WHERE ctid = ANY (ARRAY(SELECT ctid FROM changed_keys LIMIT most))
                 RETURNING key)
  SELECT array_agg(key) INTO keys FROM taken;

  -- The range says "equal" in a way that only jobs_waiting can put in order.
  firsts := ARRAY(
    SELECT (SELECT id FROM jobs WHERE state = 'waiting' AND key BETWEEN free.key AND free.key
            ORDER BY key, id LIMIT 1)
    FROM (SELECT DISTINCT unnest(keys) AS key) free
    WHERE (SELECT id FROM jobs WHERE key = free.key AND state IN ('scheduled', 'ready', 'running')) IS NULL
      AND (SELECT true FROM waits
           WHERE key = free.key AND (SELECT state FROM jobs WHERE id = job_id) = 'waiting' LIMIT 1) IS NULL);
  -- An application's open transaction may have debounced one of them, and then a later call passes that key.
  passed := ARRAY(SELECT id FROM jobs WHERE id = ANY (firsts) AND state::text = 'waiting' FOR UPDATE SKIP LOCKED);
  UPDATE jobs SET state = CASE WHEN run_at > moment THEN 'scheduled' ELSE 'ready' END::state WHERE id = ANY (passed);
  firsts := ARRAY(SELECT unnest(array_remove(firsts, NULL)) EXCEPT SELECT unnest(passed));
  IF firsts <> '{}' THEN
    INSERT INTO changed_keys SELECT key FROM jobs WHERE id = ANY (firsts);
  END IF;
  RETURN coalesce(cardinality(keys), 0) < most;
END $$;

-- When to look again at a job that has been due since `due`, and that another transaction has locked.
CREATE FUNCTION after_lock_v2(moment timestamptz, due timestamptz) RETURNS timestamptz STABLE LANGUAGE sql
  RETURN moment + least(greatest((moment - due) / 4, interval '5 ms'), interval '250 ms');

-- Expires jobs, advances workflows, passes on keys and makes due jobs ready. Returns when there is more of that to do.
CREATE FUNCTION advance_v2(moment timestamptz, rules text) RETURNS timestamptz LANGUAGE plpgsql AS $$
DECLARE
  expiry timestamptz := cancel_expired_v2(moment, rules);
  workflows_due timestamptz := advance_workflows_v2(moment, rules);
  keys_passed boolean := pass_keys_v2(moment);
  due timestamptz := (SELECT min(run_at) FROM jobs WHERE state = 'scheduled');
  ids bigint[];
BEGIN
  IF due <= moment THEN
    ids := ARRAY(SELECT id FROM jobs WHERE state = 'scheduled' AND run_at <= moment
                 ORDER BY run_at LIMIT 10000 FOR UPDATE SKIP LOCKED);
    UPDATE jobs SET state = 'ready' WHERE id = ANY (ids);
    due := CASE WHEN ids <> '{}' THEN (SELECT min(run_at) FROM jobs WHERE state = 'scheduled')
                ELSE least(after_lock_v2(moment, due),
                           (SELECT min(run_at) FROM jobs WHERE state = 'scheduled' AND run_at > moment)) END;
  END IF;
  due := least(due, workflows_due, expiry);
  -- Another node may be at it, so not at once.
  RETURN CASE WHEN NOT keys_passed OR due <= moment THEN moment + interval '5 ms' ELSE due END;
END $$;

CREATE FUNCTION tidy_v2() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  IF NOT pg_try_advisory_xact_lock(lock_of_v2('tidy')) THEN
    RETURN;
  END IF;

  WITH folded AS (
    DELETE FROM count_changes
    WHERE (worker, state) IN (SELECT worker, state FROM count_changes GROUP BY 1, 2 HAVING count(*) > 1)
    RETURNING *)
  INSERT INTO count_changes SELECT worker, state, sum(count) FROM folded GROUP BY 1, 2 HAVING sum(count) <> 0;

  DELETE FROM last_runs
  WHERE place NOT IN (SELECT max(place) FROM last_runs GROUP BY worker, error IS NULL, outcome = 'succeeded');

  -- A process that is cut off for longer than this cannot learn what became of its last commit.
  DELETE FROM receipts WHERE writer = ANY (ARRAY(
    SELECT writer FROM receipts WHERE at < now() - interval '24 hours' AND writer NOT IN (SELECT id FROM nodes)
    FOR UPDATE SKIP LOCKED));

  DELETE FROM limit_users WHERE ctid = ANY (ARRAY(
    SELECT ctid FROM limit_users WHERE node NOT IN (SELECT id FROM nodes) FOR UPDATE SKIP LOCKED));

  -- A lost node is shown for a day, unless it has come back. Recovery needs the row while the node has jobs.
  DELETE FROM nodes WHERE id = ANY (ARRAY(
    SELECT id FROM nodes
    WHERE lease_until < now() - interval '24 hours'
       OR (lease_until < now() AND name IN (SELECT name FROM nodes WHERE lease_until >= now())
           AND id NOT IN (SELECT owner FROM jobs
                          WHERE worker = ANY (ARRAY(SELECT worker FROM counts WHERE state = 'running'))
                            AND state = 'running'))
    FOR UPDATE SKIP LOCKED));
END $$;
