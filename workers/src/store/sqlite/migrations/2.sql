-- From here on this table has the format's version, and user_version is the oldest format whose builds may open the
-- file. That is also how a build of format 1 reads user_version.
CREATE TABLE format (version INTEGER NOT NULL) STRICT;
INSERT INTO format VALUES (2);

ALTER TABLE jobs ADD COLUMN meta TEXT;
ALTER TABLE jobs ADD COLUMN parent_id INTEGER;
ALTER TABLE runs ADD COLUMN node        TEXT;
ALTER TABLE runs ADD COLUMN cpu_time    INTEGER;  -- in microseconds
ALTER TABLE runs ADD COLUMN peak_memory INTEGER;  -- in bytes

-- The next four tables may outlast their job's row for as long as its undo commands run. step_records.hpp says what
-- the columns mean.
CREATE TABLE steps (
  job_id         INTEGER NOT NULL,
  name           TEXT    NOT NULL,
  position       INTEGER NOT NULL DEFAULT 0,
  kind           TEXT    NOT NULL,
  state          TEXT    NOT NULL,
  is_provisional INTEGER NOT NULL DEFAULT 0,
  total          INTEGER NOT NULL DEFAULT 0,
  is_whole       INTEGER NOT NULL DEFAULT 1,
  bytes          INTEGER NOT NULL DEFAULT 0,
  started_at     INTEGER NOT NULL,
  due_at         INTEGER,
  finished_at    INTEGER,           -- null while the step is open
  target         TEXT,
  priority       INTEGER,           -- these three are the job's, for an undo command to inherit
  correlation_id TEXT,
  meta           TEXT,
  error          TEXT,
  value          TEXT,
  PRIMARY KEY (job_id, name)
) STRICT, WITHOUT ROWID;
CREATE INDEX steps_due ON steps (due_at) WHERE due_at IS NOT NULL AND finished_at IS NULL;

-- A child's link to its step. It takes the child's outcome, so that retention cannot keep that from the parent.
CREATE TABLE children (
  child_id  INTEGER PRIMARY KEY,
  parent_id INTEGER NOT NULL,
  step      TEXT,                   -- null once the step has been forgotten
  item      INTEGER NOT NULL,
  cancel    TEXT,                   -- 'due', and then 'sent'
  state     TEXT,                   -- null until the child has finished
  bytes     INTEGER NOT NULL DEFAULT 0,
  error     TEXT,
  result    TEXT
) STRICT;
CREATE INDEX children_by_step   ON children (parent_id, step);
CREATE INDEX children_open      ON children (parent_id, step) WHERE state IS NULL;
CREATE INDEX children_to_cancel ON children (child_id)        WHERE cancel = 'due';

CREATE TABLE signals (
  job_id  INTEGER NOT NULL,
  name    TEXT    NOT NULL,
  payload TEXT    NOT NULL,
  PRIMARY KEY (job_id, name)
) STRICT, WITHOUT ROWID;

-- The steps whose end would wake a suspended job. A waiting job that has none is behind its key.
CREATE TABLE waits (
  job_id INTEGER NOT NULL,
  step   TEXT    NOT NULL,
  PRIMARY KEY (job_id, step)
) STRICT, WITHOUT ROWID;

-- The latest time in each block of 4,096 log lines, by which a search for recent lines skips the old ones.
CREATE TABLE log_blocks (last_id INTEGER PRIMARY KEY, latest INTEGER NOT NULL) STRICT;
INSERT INTO log_blocks SELECT id | 4095, max(time) FROM logs WHERE id < (SELECT max(id) & ~4095 FROM logs) GROUP BY 1;

-- turns.hpp says what group_priority and the lanes are.
ALTER TABLE jobs ADD COLUMN group_key      TEXT;
ALTER TABLE jobs ADD COLUMN group_priority INTEGER;
ALTER TABLE jobs ADD COLUMN debounce       TEXT;
ALTER TABLE jobs ADD COLUMN expires_at     INTEGER;
CREATE INDEX jobs_grouped   ON jobs (worker, group_priority, group_key) WHERE group_key IS NOT NULL AND state = 'ready';
CREATE INDEX jobs_debounced ON jobs (worker, debounce)   WHERE debounce IS NOT NULL AND lease = 0 AND finished_at IS NULL;
CREATE INDEX jobs_expiring  ON jobs (worker, expires_at)
  WHERE expires_at IS NOT NULL AND started_at IS NULL AND finished_at IS NULL;

CREATE TABLE lanes (
  worker     TEXT    NOT NULL,
  group_key  TEXT    NOT NULL,  -- empty for the jobs that have no group
  priority   INTEGER NOT NULL,
  turn       INTEGER NOT NULL,
  held_until INTEGER,
  PRIMARY KEY (worker, group_key, priority)
) STRICT, WITHOUT ROWID;
CREATE INDEX lanes_in_line ON lanes (worker, priority DESC, turn) WHERE held_until IS NULL;
CREATE INDEX lanes_held    ON lanes (worker, held_until)          WHERE held_until IS NOT NULL;

-- Hands out the turns of lanes.
CREATE TABLE turns (last INTEGER NOT NULL) STRICT;
INSERT INTO turns VALUES (0);

CREATE TABLE group_rates (
  worker     TEXT    NOT NULL,
  group_key  TEXT    NOT NULL,
  paid_until INTEGER NOT NULL,
  PRIMARY KEY (worker, group_key)
) STRICT, WITHOUT ROWID;
CREATE INDEX group_rates_by_age ON group_rates (worker, paid_until);

-- limit_queue.hpp says what the waiters are. What a limit has running is counted from `jobs`, so a crash leaks nothing.
CREATE TABLE limit_rates (name TEXT PRIMARY KEY, paid_until INTEGER NOT NULL) STRICT, WITHOUT ROWID;
CREATE TABLE limit_waiters (
  name         TEXT    NOT NULL,
  worker       TEXT    NOT NULL,
  ticket       INTEGER NOT NULL,
  is_held_here INTEGER NOT NULL,
  PRIMARY KEY (name, worker)
) STRICT, WITHOUT ROWID;

-- The running jobs that take no slot, because they are in another job's batch. A row may outlast its lease.
CREATE TABLE companions (job_id INTEGER PRIMARY KEY, lease INTEGER NOT NULL) STRICT;

-- range_claims.hpp says what these are. A build of format 1 takes their jobs for ready, and runs them again.
CREATE TABLE range_claims (
  worker     TEXT    NOT NULL,
  last_id    INTEGER NOT NULL,
  claimed_at INTEGER NOT NULL,
  PRIMARY KEY (worker, last_id)
) STRICT, WITHOUT ROWID;

-- store_queries.hpp and worker_records.hpp say what these are.
ALTER TABLE workers ADD COLUMN last_success_at INTEGER;
ALTER TABLE workers ADD COLUMN held_up_by      INTEGER;  -- the job that firings were last skipped for
ALTER TABLE workers ADD COLUMN skips_in_a_row  INTEGER NOT NULL DEFAULT 0;
CREATE TABLE health (worker TEXT PRIMARY KEY, version INTEGER NOT NULL, state TEXT NOT NULL) STRICT, WITHOUT ROWID;
CREATE TABLE tallies (
  seconds   INTEGER NOT NULL,
  starts_at INTEGER NOT NULL,
  worker    TEXT    NOT NULL,
  writer    INTEGER NOT NULL,
  tally     TEXT    NOT NULL,
  PRIMARY KEY (seconds, starts_at, worker, writer)
) STRICT, WITHOUT ROWID;

-- A build of format 1 can ignore all of the above until a job has a step, a group, a debounce key or an expiry. The
-- first of those raises this to 2.
PRAGMA user_version = 1;
