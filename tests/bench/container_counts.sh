#!/bin/bash
# Prints the instructions and heap allocations of one unit of work, and fails if the container is over its
# budget. Each is the difference between a long run and a short one, so that setting up cancels out.
#   usage: container_counts.sh BUILD_FOLDER
set -euo pipefail
program=$1/tests/bench/container_repeat

instructions() {
  valgrind --tool=callgrind --callgrind-out-file=/dev/null "$program" "$@" 2>&1 | awk '/Collected/ {print $NF}'
}

allocations() {
  valgrind "$program" "$@" 2>&1 | awk '/total heap usage/ {gsub(",", ""); print $5}'
}

status=0
printf '%-12s %12s %12s\n' wiring instructions allocations
for wiring in stack make_shared 10 1000; do
  long=$(instructions $wiring 20000)
  short=$(instructions $wiring 10000)
  executed=$(((long - short) / 10000))
  long=$(allocations $wiring 20000)
  short=$(allocations $wiring 10000)
  allocated=$(((long - short + 9999) / 10000))
  printf '%-12s %12d %12d\n' $wiring $executed $allocated
  if [[ $wiring == [0-9]* ]] && ((executed > 600 || allocated > 0)); then status=1; fi
done
exit $status
