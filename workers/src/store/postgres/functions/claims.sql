-- Claims. blame.hpp says what the counts of crashes mean.

CREATE TYPE claimed_v2 AS (${claimed job with types}, address tid);

-- The commit that makes a claim.
CREATE TYPE claimant_v2 AS (node_id bigint, writer bigint, commit_number bigint, node_name text, moment timestamptz);

CREATE FUNCTION start_jobs_v2(claimant claimant_v2, terms claim_terms_v2, places tid[]) RETURNS SETOF claimed_v2
LANGUAGE plpgsql AS $$
BEGIN
  IF places <> '{}' THEN
    PERFORM leave_receipt_v2(claimant.writer, claimant.commit_number);
    RETURN QUERY
      UPDATE jobs SET state = 'running', owner = claimant.node_id, attempts = attempts + 1, lease = lease + 1,
                      started_at = claimant.moment, dies_if_interrupted = terms.dies
      WHERE ctid = ANY (places)
      RETURNING ${claimed job}, ctid;
  END IF;
END $$;

-- Locks a job that must run apart from others of its kind, if there is one and its turn has come.
CREATE FUNCTION pick_isolated_v2(terms claim_terms_v2, node_name text, instant timestamptz,
                                 OUT place tid, OUT size bigint) LANGUAGE plpgsql AS $$
DECLARE
  queue CONSTANT text := terms.queue;
  name text;
  paid_until timestamptz;
BEGIN
  IF NOT pg_try_advisory_xact_lock(lock_of_v2('suspects')) THEN
    RETURN;
  END IF;
  SELECT ctid, size_of_v2(payload, meta), coalesce(group_key, '') INTO place, size, name FROM jobs
  WHERE crashes >= 3 AND state = 'ready' AND worker IS NOT DISTINCT FROM queue AND may_run_v2(node, node_name)
    AND NOT EXISTS (SELECT FROM jobs WHERE crashes >= 3 AND state = 'running' AND worker IS NOT DISTINCT FROM queue)
    AND (crashes < 4 OR NOT EXISTS (SELECT FROM jobs WHERE crashes >= 4 AND state = 'running'))
  ORDER BY id + 0 LIMIT 1 FOR UPDATE SKIP LOCKED;
  IF NOT FOUND THEN
    RETURN;
  END IF;

  paid_until := paid_by_group_v2(terms, instant, name);
  IF room_v2(terms.group_concurrency, coalesce((running_by_group_v2(terms) -> name)::integer, 0), paid_until, instant,
             terms.group_step, terms.group_burst) = 0 THEN
    place := NULL;
    PERFORM ask_again_v2(queue, held_until_v2(paid_until, instant, terms.group_step, terms.group_burst));
  ELSE
    PERFORM charge_groups_v2(terms, instant, ARRAY[name], '{}');
  END IF;
END $$;

CREATE FUNCTION pick_in_order_v2(terms claim_terms_v2, node_name text) RETURNS tid[] LANGUAGE plpgsql AS $$
DECLARE
  bytes_left bigint := terms.max_bytes;
  places tid[] := '{}';
  place tid;
  bytes bigint;
BEGIN
  -- A loop, so that few rows beyond the last that fits are locked.
  FOR place, bytes IN
    SELECT ctid, size_of_v2(payload, meta) FROM jobs
    WHERE worker = terms.queue AND state = 'ready' AND crashes < CASE WHEN terms.takes_suspects THEN 3 ELSE 2 END
      AND may_run_v2(node, node_name) AND group_key IS NULL
    ORDER BY priority DESC, id LIMIT terms.most FOR UPDATE SKIP LOCKED
  LOOP
    EXIT WHEN bytes_left <= 0;
    places := array_append(places, place);
    bytes_left := bytes_left - bytes;
  END LOOP;
  RETURN places;
END $$;

-- With room for several rounds, each lane gives its jobs for all of them at once.
CREATE FUNCTION take_turns_v2(claimant claimant_v2, terms claim_terms_v2, instant timestamptz) RETURNS SETOF claimed_v2
LANGUAGE plpgsql AS $$
DECLARE
  barren bigint[] := '{}';
  front record;
  picked record;
  share bigint;
  before bigint;
BEGIN
  PERFORM release_held_lanes_v2(terms.queue, instant, terms.group_step);
  FOR round IN 1 .. 200 LOOP
    IF terms.most <= 0 OR terms.max_bytes <= 0 THEN
      RETURN;
    END IF;
    PERFORM open_lane_of_ungrouped_v2(terms.queue, claimant.node_name, CASE WHEN terms.takes_suspects THEN 3 ELSE 2 END);
    front := front_of_line_v2(terms, instant, greatest(terms.most / terms.jobs_in_a_turn, 1), barren);
    IF front.top IS NULL THEN
      PERFORM ask_again_v2(terms.queue, (SELECT held_until FROM lanes WHERE worker = terms.queue AND held_until IS NOT NULL
                                         ORDER BY held_until LIMIT 1));
      RETURN;
    END IF;
    share := terms.most / cardinality(front.visits);
    picked := pick_from_lanes_v2(terms, claimant.node_name, front.top, front.visits, share);
    RETURN QUERY SELECT * FROM start_jobs_v2(claimant, terms, picked.places);
    terms.most := terms.most - cardinality(picked.places);
    terms.max_bytes := terms.max_bytes - picked.bytes;
    barren := barren || end_round_v2(terms, instant, front.top, front.visits, share, picked.names);
  END LOOP;
  -- So that the next claim gets past them.
  before := take_numbers_v2(terms.queue, cardinality(barren));
  UPDATE lanes SET turn = before + array_position(barren, turn) WHERE worker = terms.queue AND turn = ANY (barren);
  PERFORM ask_again_v2(terms.queue, instant + CASE WHEN FOUND THEN interval '100 ms' ELSE '0' END);
END $$;

-- As many jobs as `terms.most` and `per_group` allow.
CREATE FUNCTION take_jobs_v2(claimant claimant_v2, terms claim_terms_v2, instant timestamptz, by_turns boolean)
RETURNS SETOF claimed_v2 LANGUAGE plpgsql AS $$
DECLARE
  isolated record;
BEGIN
  IF terms.takes_suspects AND EXISTS (SELECT FROM jobs WHERE crashes >= 3 AND state = 'ready') THEN
    isolated := pick_isolated_v2(terms, claimant.node_name, instant);
    IF isolated.place IS NOT NULL THEN
      RETURN QUERY SELECT * FROM start_jobs_v2(claimant, terms, ARRAY[isolated.place]);
      -- An isolated job has no companions.
      terms.most := CASE WHEN terms.batch_size IS NULL THEN terms.most - 1 ELSE 0 END;
      terms.max_bytes := terms.max_bytes - isolated.size;
    END IF;
  END IF;
  IF by_turns THEN
    RETURN QUERY SELECT * FROM take_turns_v2(claimant, terms, instant);
  ELSE
    RETURN QUERY SELECT * FROM start_jobs_v2(claimant, terms, pick_in_order_v2(terms, claimant.node_name));
  END IF;
END $$;

-- Null if the batch need not wait, or no job is ready.
CREATE FUNCTION gathers_until_v2(terms claim_terms_v2, instant timestamptz) RETURNS timestamptz LANGUAGE plpgsql AS $$
BEGIN
  RETURN (SELECT min(run_at) + terms.batch_wait
          FROM (SELECT run_at FROM jobs WHERE worker = terms.queue AND state = 'ready'
                ORDER BY priority DESC, id LIMIT terms.batch_size) ready
          HAVING count(*) < terms.batch_size AND min(run_at) + terms.batch_wait > instant);
END $$;

-- A worker that has groups, or any limit across the cluster, is claimed for by one node at a time, which holds its row.
CREATE FUNCTION claim_v2(claimant claimant_v2, given_time timestamptz, terms claim_terms_v2) RETURNS SETOF claimed_v2
LANGUAGE plpgsql AS $$
DECLARE
  queue CONSTANT text := terms.queue;
  by_turns CONSTANT boolean := num_nonnulls(terms.group_concurrency, terms.group_step) > 0 OR has_lanes_v2(queue);
  wanted bigint := CASE WHEN terms.batch_size IS NULL THEN terms.most ELSE least(terms.most, 1) END;  -- in slots
  holds_row boolean := false;
  instant timestamptz;
  stored timestamptz;
  paid_until timestamptz;
  gathers_until timestamptz;
  limits limit_state_v2[];
  slots bigint;
  started bigint := 0;
  batch claimed_v2[];
BEGIN
  -- More may have expired than one commit cancels, and none of those may start.
  IF (SELECT paused FROM workers WHERE worker = queue) OR lock_expired_v2(claimant.moment, queue, 1) <> '{}' THEN
    wanted := 0;
  END IF;
  -- The server sets up each expression anew in each transaction, so a worker with no limits is spared the rest.
  IF NOT (by_turns OR terms.has_new_terms)
     AND num_nonnulls(terms.most_running, terms.step, terms.batch_size, terms.limits) = 0 THEN
    IF wanted > 0 THEN
      RETURN QUERY SELECT * FROM take_jobs_v2(claimant, terms, coalesce(given_time, clock_timestamp()), false);
    END IF;
    RETURN;
  END IF;
  IF by_turns OR (wanted > 0 AND num_nonnulls(terms.most_running, terms.step) > 0) THEN
    IF (SELECT true FROM jobs WHERE worker = queue AND state = 'ready' LIMIT 1) OR has_lanes_v2(queue) THEN
      INSERT INTO workers (worker) VALUES (queue) ON CONFLICT DO NOTHING;
      SELECT true, rate_paid_until INTO holds_row, stored FROM workers WHERE worker = queue FOR UPDATE;
    ELSE
      wanted := 0;
    END IF;
  END IF;
  instant := coalesce(given_time, clock_timestamp());
  IF by_turns AND holds_row AND NOT open_lanes_v2(queue) THEN
    wanted := 0;
    PERFORM ask_again_v2(queue, instant);
  END IF;
  IF terms.has_new_terms THEN
    PERFORM leave_limits_v2(instant, claimant.node_id, queue);
  END IF;

  IF wanted > 0 THEN
    paid_until := settled_v2(stored, instant, terms.step, terms.burst);
    wanted := least(wanted, room_v2(terms.most_running, CASE WHEN terms.most_running > 0 THEN slots_in_use_v2(ARRAY[queue]) END,
                                    paid_until, instant, terms.step, terms.burst));
  END IF;
  IF wanted > 0 AND terms.batch_size IS NOT NULL THEN
    gathers_until := gathers_until_v2(terms, instant);
    wanted := (gathers_until IS NULL)::integer;
  END IF;
  limits := read_limits_v2(instant, claimant.node_id, terms.limits);
  slots := least(wanted, allowed_by_limits_v2(limits, instant, claimant.node_id, queue));

  IF slots > 0 AND terms.batch_size IS NULL THEN
    terms.most := slots;
    RETURN QUERY SELECT * FROM take_jobs_v2(claimant, terms, instant, by_turns);
    GET DIAGNOSTICS started = ROW_COUNT;
  ELSIF slots > 0 THEN
    batch := ARRAY(SELECT job FROM take_jobs_v2(claimant, terms, instant, by_turns) job);
    RETURN QUERY SELECT * FROM unnest(batch);
    started := least(cardinality(batch), 1);
    IF num_nonnulls(terms.most_running, limits) > 0 THEN
      PERFORM note_companions_v2(ARRAY(SELECT id FROM unnest(batch) ORDER BY priority DESC, id OFFSET 1));
    END IF;
  END IF;

  IF limits IS NOT NULL THEN
    PERFORM settle_limits_v2(limits, instant, claimant.node_id, queue, started,
                             slots < wanted AND started = slots
                             AND (SELECT true FROM jobs WHERE worker = queue AND state = 'ready' LIMIT 1) IS NOT NULL);
  END IF;
  IF paid_until IS NOT NULL AND (started > 0 OR paid_until < stored) THEN
    paid_until := paid_until + started * terms.step;
    UPDATE workers SET rate_paid_until = paid_until WHERE worker = queue;
  END IF;
  IF num_nonnulls(gathers_until, paid_until) > 0 THEN
    PERFORM ask_again_v2(queue, least(gathers_until, held_until_v2(paid_until, instant, terms.step, terms.burst)));
  END IF;
END $$;
