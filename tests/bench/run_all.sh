#!/usr/bin/env bash
# Runs every benchmark in turn, and fails at the end if any has missed a target.
#   usage: run_all.sh BUILD_FOLDER
set -uo pipefail
sources=$(dirname "$(readlink -f "$0")")
build=$(readlink -f "$1")
programs=$build/tests/bench
"$sources/peers/install.sh" "$programs/peers" || exit
"$sources/../clients/install.sh" "$programs/clients" || exit

# /tmp may be in memory, where a flush costs nothing, and PostgreSQL may run as a user who cannot reach the build folder.
export TMPDIR=/var/tmp

status=0
run() { "$@" || status=1; }
run "$sources/container_counts.sh" "$build"
run "$programs/container_bench" --benchmark_enable_random_interleaving=true
run "$sources/job_count.sh" "$build/jobkeel"
run "$programs/daemon_bench" "$build/jobkeel" "$programs/bench_handlers" "$programs/peers"
run "$sources/http_enqueue.sh" "$build/jobkeel"
run "$programs/cluster_bench" "$build/jobkeel"
run "$programs/neighbour_bench" "$build/jobkeel"
run "$programs/workflow_bench" "$programs/workflow_handlers" "$programs/peers"
run "$programs/serve_bench" "$build/jobkeel" "$programs/peers" "$programs/clients"
run "$programs/tenant_bench" "$build/jobkeel"
run "$programs/scale_bench" "$build/jobkeel"
run "$programs/steady_bench" "$build/jobkeel"
exit $status
