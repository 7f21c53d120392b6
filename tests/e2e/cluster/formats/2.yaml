# The configuration of the stores of format 2. Their first seven jobs are like those of format 1. Then come a success
# (9), a waiting workflow (10) with two children and an early signal, jobs with groups, meta, a debounce key and an
# expiry (13 to 15), and 40 jobs that the daemon had claimed in one go when it was killed.
store:
  node: fixture
  keep: {succeeded: 36500d, dead: 36500d, cancelled: 36500d, idempotency_keys: 36500d}
limits:
  api: {concurrency: 1, rate: 100/s}
workers:
  greet: {run: [sh, -c, 'echo hello >&2; cat']}
  fail: {run: exit 3, retry: {attempts: 2, delay: 1ms}}
  held: {command: log}
  yearly: {every: 36500d, command: log}
  tenant: {command: log, limits: [api], per_group: {concurrency: 1, rate: 100/s}}
  burst: {command: log, concurrency: 40}
  flow:
    steps:
      - {name: parts, each: [1, 2], run: cat}
      - {name: approve, wait_for: approval}
      - {name: pay, wait_for: paid}
      - name: pack
        run: cat
        payload: ["{{ steps.parts.result }}", "{{ steps.approve.result }}", "{{ steps.pay.result }}"]
