-- What every call of a node begins with. Nothing outlasts the transaction, so a pooler may stand between.

CREATE FUNCTION lock_of_v2(purpose text) RETURNS bigint STABLE LANGUAGE sql
  RETURN hashtextextended(current_schema() || ' ' || purpose, 0);

-- Ends the transaction of a writer that has frozen or been cut off, and so frees its locks.
CREATE FUNCTION evict_v2(writer bigint) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  PERFORM pg_terminate_backend(pid) FROM pg_locks
  WHERE locktype = 'advisory' AND granted AND objsubid = 1 AND (classid::bigint << 32 | objid::bigint) = writer;
EXCEPTION WHEN insufficient_privilege THEN
  -- It has another role, so its locks last until the server gives up on its connection.
END $$;

-- A writer holds the lock of its own id, by which evict_v2() finds its connection. It makes one call at a time,
-- so if the lock is taken, that is by a transaction which it has given up for lost.
CREATE FUNCTION begin_call_v2(path text, milliseconds bigint, writer bigint) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  PERFORM set_config('search_path', path, true),
          set_config('statement_timeout', milliseconds::text, true),
          set_config('lock_timeout', (milliseconds / 2)::text, true),
          set_config('tcp_keepalives_idle', '15', true),
          set_config('tcp_keepalives_interval', '5', true),
          set_config('tcp_keepalives_count', '3', true),
          set_config('enable_seqscan', 'off', true),
          set_config('enable_bitmapscan', 'off', true),
          set_config('enable_sort', 'off', true),
          set_config('enable_mergejoin', 'off', true),
          set_config('enable_nestloop', 'off', true),
          set_config('max_parallel_workers_per_gather', '0', true),
          set_config('jit', 'off', true),
          set_config('plan_cache_mode', 'force_generic_plan', true),
          set_config('jobkeel.woken', '{}', true),
          set_config('jobkeel.ask_again', '{}', true),
          set_config('jobkeel.format', '2', true),
          CASE WHEN current_setting('synchronous_commit') = 'off' THEN set_config('synchronous_commit', 'on', true) END;
  IF NOT pg_try_advisory_xact_lock(writer) THEN
    PERFORM evict_v2(writer);
    PERFORM pg_advisory_xact_lock(writer);
  END IF;
END $$;

CREATE FUNCTION leave_receipt_v2(commit_writer bigint, commit_number bigint) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO receipts AS last (writer, number, at) VALUES (commit_writer, commit_number, now())
  ON CONFLICT (writer) DO UPDATE
    SET number = excluded.number, at = excluded.at, is_void = false, refused = '{}', cancelled = '{}', added = '{}'
    WHERE last.number < excluded.number;
END $$;

-- After a failover to a replica that was behind, the jobs that a node owns here are not the ones that it runs.
-- So they are left for recovery, and the node is told.
CREATE FUNCTION has_gone_back_v2(node_id bigint, commit_writer bigint, last_receipt bigint) RETURNS boolean
LANGUAGE plpgsql AS $$
BEGIN
  IF last_receipt <= coalesce((SELECT number FROM receipts WHERE writer = commit_writer), 0) THEN
    RETURN false;
  END IF;
  UPDATE jobs SET owner = 0
  WHERE worker = ANY (ARRAY(SELECT worker FROM counts WHERE state = 'running')) AND state = 'running'
    AND owner = node_id;
  PERFORM leave_receipt_v2(commit_writer, last_receipt);
  RETURN true;
END $$;

-- A commit that only looks for jobs leaves no receipt unless it finds some, so an idle node flushes nothing.
CREATE FUNCTION open_commit_v2(commit_writer bigint, commit_number bigint, writes boolean) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
  IF EXISTS (SELECT FROM receipts WHERE writer = commit_writer AND number >= commit_number) THEN
    RAISE 'commit % was given up before it arrived', commit_number;
  END IF;
  IF writes THEN
    PERFORM leave_receipt_v2(commit_writer, commit_number);
  END IF;
END $$;

-- Gives the receipt of a commit whose answer was lost, or nothing if it did not happen and now cannot.
CREATE FUNCTION settle_commit_v2(commit_writer bigint, commit_number bigint) RETURNS SETOF receipts
LANGUAGE plpgsql AS $$
BEGIN
  IF NOT EXISTS (SELECT FROM receipts WHERE writer = commit_writer AND number = commit_number) THEN
    PERFORM leave_receipt_v2(commit_writer, commit_number);
    UPDATE receipts SET is_void = true WHERE writer = commit_writer;
  END IF;
  -- It writes, so that it waits for a synchronous standby, which the lost commit may never have reached.
  RETURN QUERY UPDATE receipts SET at = at WHERE writer = commit_writer AND NOT is_void RETURNING *;
END $$;
