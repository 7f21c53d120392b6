#!/usr/bin/env bash
# Prints the instructions that one `command: log` job costs the daemon, on all its threads and with SQLite's, and fails
# if that is over its budget. It is the difference between a long drain and a short one, so that starting cancels out.
#   usage: job_count.sh PATH_OF_JOBKEEL
set -euo pipefail
jobkeel=$(readlink -f "$1")
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

# instructions JOBS
instructions() {
  rm -rf state
  seq "$1" | "$jobkeel" enqueue bench --lines >/dev/null
  valgrind --tool=callgrind --callgrind-out-file=/dev/null --log-file=counted "$jobkeel" run --until-idle 2>/dev/null
  awk '/Collected/ {print $NF}' counted
}

# measure TITLE BUDGET SETTINGS
measure() {
  # Under Valgrind the worker finds itself too slow to claim ahead, so slots take the place of that.
  printf '%s\nworkers: {bench: {command: log, concurrency: 1000}}\n' "$3" >jobkeel.yaml
  local long short
  long=$(instructions 30000)
  short=$(instructions 10000)
  printf '%-28s%6d instructions a job, of a budget of %d\n' "$1" $(((long - short) / 20000)) "$2"
  (((long - short) / 20000 <= $2)) || status=1
}

status=0
measure 'not kept or logged' 52000 $'log: {level: warn}\nstore: {keep: {succeeded: 0s}}'
measure 'kept and logged' 107000 ''
exit $status
