-- Nodes of format 1 go on working beside this, so format.oldest_reader stays 1. No statement here rewrites a table's
-- rows, and only the three new indexes of `jobs` read them.

ALTER TABLE jobs ADD COLUMN meta text, ADD COLUMN parent_id bigint,
                 ADD COLUMN succeeded_on text;  -- the node, if that run has no row in `runs`
ALTER TABLE runs ADD COLUMN node        text,
                 ADD COLUMN cpu_time    bigint,  -- in microseconds
                 ADD COLUMN peak_memory bigint;  -- in bytes
ALTER TABLE nodes ADD COLUMN format   integer NOT NULL DEFAULT 1,      -- the latest that the node knows
                  ADD COLUMN stopping boolean NOT NULL DEFAULT false,  -- so no job is to blame if it dies
                  ADD COLUMN settings jsonb;                           -- {WORKER or "": {SETTING: VALUE}}

-- The next four tables may outlast their job's row for as long as its undo commands run. step_records.hpp says what
-- the columns mean.
CREATE TABLE steps (
  job_id         bigint      NOT NULL,
  bytes          bigint      NOT NULL DEFAULT 0,
  started_at     timestamptz NOT NULL,
  due_at         timestamptz,
  finished_at    timestamptz,              -- null while the step is open
  position       integer     NOT NULL DEFAULT 0,
  total          integer     NOT NULL DEFAULT 0,
  is_whole       boolean     NOT NULL DEFAULT true,
  is_provisional boolean     NOT NULL DEFAULT false,
  name           text COLLATE "C" NOT NULL,
  kind           text        NOT NULL,
  state          text        NOT NULL,
  target         text COLLATE "C",
  priority       integer,                  -- these three are the job's, for an undo command to inherit
  correlation_id text,
  meta           text,
  error          text,
  value          text,
  PRIMARY KEY (job_id, name)
);
CREATE INDEX steps_due ON steps (due_at) WHERE due_at IS NOT NULL AND finished_at IS NULL;

-- A child's link to its step. It takes the child's outcome, so that retention cannot keep that from the parent.
CREATE TABLE children (
  child_id  bigint  PRIMARY KEY,
  parent_id bigint  NOT NULL,
  bytes     bigint  NOT NULL DEFAULT 0,
  item      integer NOT NULL,
  state     state,                         -- null until the child has finished
  step      text COLLATE "C",              -- null once the step has been forgotten
  cancel    text,                          -- 'due', and then 'sent'
  error     text,
  result    text
);
-- The first's condition always holds, and keeps it from the statements that want the second.
CREATE INDEX children_by_step   ON children (parent_id, step) WHERE item >= 0;
CREATE INDEX children_open      ON children (parent_id, step) WHERE state IS NULL;
CREATE INDEX children_to_cancel ON children (cancel)          WHERE cancel = 'due';

CREATE TABLE signals (
  job_id  bigint NOT NULL,
  name    text COLLATE "C" NOT NULL,
  payload text   NOT NULL,
  PRIMARY KEY (job_id, name)
);

-- The steps whose end would wake a suspended job, and the key that it holds meanwhile.
CREATE TABLE waits (
  job_id bigint NOT NULL,
  step   text COLLATE "C" NOT NULL,
  key    text COLLATE "C",
  PRIMARY KEY (job_id, step)
);
CREATE INDEX waits_by_key ON waits (key) WHERE key IS NOT NULL;

-- Like changed_keys, it is only appended to, so that no transaction waits for another. A row says that a step may have
-- its answer, or else that the job has finished, or else that it has got a signal or been deleted.
CREATE TABLE workflow_events (
  job_id bigint NOT NULL,
  step   text COLLATE "C",
  state  state,
  error  text,
  result text
);
ALTER TABLE workflow_events REPLICA IDENTITY FULL;

-- turns.hpp says what group_priority and the lanes are. The `|| ''` keeps jobs_queue from the statements that want
-- jobs_expiring.
ALTER TABLE jobs ADD COLUMN group_key      text COLLATE "C",
                 ADD COLUMN group_priority integer,
                 ADD COLUMN debounce       text COLLATE "C",
                 ADD COLUMN expires_at     timestamptz;
CREATE INDEX jobs_grouped  ON jobs (worker, group_priority, group_key, id) WHERE group_key IS NOT NULL AND state = 'ready';
CREATE INDEX jobs_expiring ON jobs ((worker || ''), expires_at)
  WHERE expires_at IS NOT NULL AND started_at IS NULL AND finished_at IS NULL;
CREATE UNIQUE INDEX jobs_debounced ON jobs (worker, debounce)
  WHERE debounce IS NOT NULL AND lease = 0 AND finished_at IS NULL;

-- Only a claim that holds the worker's row changes its lanes and rates. Others append to new_lanes.
ALTER TABLE workers ADD COLUMN last_turn bigint NOT NULL DEFAULT 0;
CREATE TABLE lanes (
  turn       bigint  NOT NULL,
  held_until timestamptz,
  priority   integer NOT NULL,
  worker     text COLLATE "C" NOT NULL,
  group_key  text COLLATE "C" NOT NULL,  -- empty for the jobs that have no group
  PRIMARY KEY (worker, group_key, priority)
) WITH (vacuum_index_cleanup = on, vacuum_truncate = false);
CREATE INDEX lanes_in_line ON lanes (worker, priority DESC, turn) WHERE held_until IS NULL;
CREATE INDEX lanes_held    ON lanes (worker, held_until)          WHERE held_until IS NOT NULL;

CREATE TABLE new_lanes (
  first_id  bigint  NOT NULL,
  priority  integer NOT NULL,
  worker    text COLLATE "C" NOT NULL,
  group_key text COLLATE "C" NOT NULL
) WITH (vacuum_truncate = false);
CREATE INDEX new_lanes_by_worker ON new_lanes (worker, first_id);
ALTER TABLE new_lanes REPLICA IDENTITY FULL;

CREATE TABLE group_rates (
  paid_until timestamptz NOT NULL,
  worker     text COLLATE "C" NOT NULL,
  group_key  text COLLATE "C" NOT NULL,
  PRIMARY KEY (worker, group_key)
);
CREATE INDEX group_rates_by_age ON group_rates ((worker || ''), paid_until);

-- limit_queue.hpp says what the tickets are. What a limit has running is counted from `jobs`, so a crash leaks nothing.
CREATE TABLE limit_rates (name text COLLATE "C" PRIMARY KEY, paid_until timestamptz NOT NULL);
CREATE TABLE limit_users (
  node         bigint  NOT NULL,
  ticket       bigint,             -- null unless the worker waits on that node
  is_held_here boolean NOT NULL,
  name         text COLLATE "C" NOT NULL,
  worker       text COLLATE "C" NOT NULL,
  PRIMARY KEY (name, worker, node)
);

-- The running jobs that take no slot, because they are in another job's batch. A row may outlast its lease.
CREATE TABLE companions (job_id bigint, lease bigint, PRIMARY KEY (job_id, lease));

-- store_queries.hpp and worker_records.hpp say what these are.
ALTER TABLE workers ADD COLUMN held_up_by bigint, ADD COLUMN skips_in_a_row bigint NOT NULL DEFAULT 0;
CREATE TABLE health (worker text COLLATE "C" PRIMARY KEY, version bigint NOT NULL, state text NOT NULL);
CREATE TABLE tallies (
  starts_at timestamptz NOT NULL,
  writer    bigint      NOT NULL,
  seconds   integer     NOT NULL,
  worker    text COLLATE "C" NOT NULL,
  tally     text        NOT NULL,
  PRIMARY KEY (seconds, starts_at, worker, writer)
) WITH (fillfactor = 70);

-- The latest time in each block of 4,096 log lines, by which a search for recent lines skips the old ones.
CREATE TABLE log_blocks (last_id bigint PRIMARY KEY, latest timestamptz NOT NULL);

-- Before it splits a page, an index searches it for equal keys to merge. These have next to none.
ALTER INDEX jobs_pkey     SET (deduplicate_items = off);
ALTER INDEX jobs_queue    SET (deduplicate_items = off);
ALTER INDEX jobs_finished SET (deduplicate_items = off);
ALTER INDEX logs_pkey     SET (deduplicate_items = off);
ALTER INDEX logs_by_job   SET (deduplicate_items = off);

-- At its default pace autovacuum takes minutes over a busy queue, while claims and deletions step over the dead rows.
ALTER TABLE jobs SET (autovacuum_vacuum_cost_delay = 0);
ALTER TABLE logs SET (autovacuum_vacuum_cost_delay = 0);

-- A table with no primary key could not be updated once a publication FOR ALL TABLES had taken it in.
ALTER TABLE format        REPLICA IDENTITY FULL;
ALTER TABLE count_changes REPLICA IDENTITY FULL;
ALTER TABLE last_runs     REPLICA IDENTITY FULL;
ALTER TABLE changed_keys  REPLICA IDENTITY FULL;
ALTER TABLE timers        REPLICA IDENTITY FULL;
ALTER TABLE files         REPLICA IDENTITY FULL;
