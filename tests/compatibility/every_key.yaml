# Every key of the configuration, in each of its forms. A key that is released is never taken from this file.
x-quick: &quick {attempts: 2, delay: 1s}

host: {state_dir: state, start_timeout: 1m, shutdown_timeout: 20s, kill_after: 2s}
log:
  level: debug
  max_per_job: 8MiB
  levels: {host: info}
  format: json
  file: {path: jobkeel.log, max_size: 1MiB, keep: 2}
store:
  url: postgresql://jobkeel@127.0.0.1/shop
  schema: jobs
  node: first
  lease: 20s
  max_payload: 2MiB
  keep: {succeeded: 1d, dead: 2d, cancelled: 3d, idempotency_keys: 4d}
http:
  listen: 127.0.0.1:8470
  token: "{{ secret.token }}"
  viewer_token: "{{ secret.viewer }}"
  tls: {certificate: certificate.pem, key: key.pem}
  max_body: 4MiB
  max_connections: 100
  idle_timeout: 10s
  tokens:
    shop: {token: shop-5c1e77, allow: [enqueue, signal, read], workers: [program, stepping]}
    reports: {token: reports-90b2d4, allow: read, workers: timed}
tracing: {endpoint: "http://127.0.0.1:4318", headers: {X-Team: jobs}, sample_ratio: 0.5, service_name: shop}
secrets:
  token: {file: token.txt}
  viewer: {env: VIEWER_TOKEN}
limits:
  database: {concurrency: 2, rate: {limit: 10/s, burst: 2}}
  api: {rate: 5/s}
defaults: {timeout: 1h}
services: {}
app: {}

workers:
  program:
    run: echo "$NAME"
    env: {NAME: "{{ payload.name }}", JOB: "{{ job.id }}", WHO: "{{ env.WHO }}"}
    env_file: [{path: absent.env, optional: true}]
    directory: /tmp
    shell: sh -e
    stdin: "{{ payload }}"
    user: "{{ env.WHO }}"
    exit_codes: {succeeded: [24], dead: 64, later: {75: 10m}}
    concurrency: 2
    cluster_concurrency: 4
    rate: {limit: 20/s, burst: 5}
    timeout: none
    retry: {<<: *quick, max_delay: 1m}
    on_interrupt: dead
    enabled: false
    silence: [long_store_path, moving_state_dir, not_executable, reads_stdin, unknown_placeholder]
  serving:
    serve: [python3, resize.py]
    env: {WHO: "{{ env.WHO }}"}
    env_file: {path: absent.env, secrets: ["*_TOKEN"], optional: true}
    resources: {memory: 512MiB, cpu: 50%, nice: 10}
    concurrency: 4
    processes: 2
    recycle: {jobs: 1000, idle: 5m}
    start_timeout: 2m
  timed:
    command: log
    schedule: ["30 2 * * *", "@weekly"]
    timezone: Europe/Berlin
    every: 1h
    at_start: true
    overlap: queue
    catch_up: 3
    while_paused: skip
    jitter: 10s
    silence: [follower_payload, merged_worker, schedule_days, schedule_dialect, schedule_step, schedule_wildcard]
    payload: {kind: nightly}
    rate: 100/m
  watching:
    run: [cat, "{{ payload.path }}"]
    watch:
      directory: inbox
      pattern: ["*.png", "*.jpg"]
      ignore: "*.tmp"
      recursive: true
      shared: true
      min_size: 1KiB
      settle: 2s
      scan_every: 1m
      on_succeeded: {move: done}
      on_dead: {move: failed}
  deleting:
    command: log
    watch: {directory: spool, on_succeeded: delete, on_dead: leave}
  posting:
    after: {worker: program, outcome: dead}
    request:
      method: PUT
      url: "https://example.com/jobs/{{ payload.id }}"
      headers: {Authorization: "Bearer {{ secret.token }}"}
      body: {error: "{{ payload.error }}"}
      connect_timeout: 5s
      timeout: 10s
      max_answer: 64KiB
      ca_file: certificate.pem
      follow_redirects: true
  submitting:
    after: [timed, {worker: watching, outcome: any}]
    request: {url: "https://example.com/form", form: {id: "{{ payload.id }}"}}
  short:
    schedule: "@daily"
    catch_up: skip
    watch: drop
    silence: unknown_placeholder
    after: program
    request: https://example.com/ping
  signed:
    command: log
    webhook: {secret: "{{ secret.token }}", scheme: stripe, tolerance: 1m, headers: [X-Event]}
  tokened:
    command: log
    webhook: {secret: "{{ secret.token }}", scheme: token, token_header: X-Token, id_header: X-Delivery}
  invoiced:
    command: log
    webhook: {secret: "{{ secret.token }}", scheme: stripe, events: ["invoice.*"]}
  picky:
    command: log
    webhook: {secret: "{{ secret.token }}", scheme: token, events: push, event_header: X-Event}
  sharing:
    run: cat
    limits: [database, api]
    per_group: {concurrency: 3, rate: 5/s}
    batch: {size: 100, wait: 1s}
    options: {group: "{{ payload.tenant }}", key: k, debounce: d, priority: 1, delay: 5s, max_delay: 1m, expires: 1h}
  bursting: {run: cat, per_group: {rate: {limit: 5/s, burst: 2}}}
  batching: {run: cat, limits: api, batch: 10, options: {unique: "{{ payload.id }}"}}
  alerting: {command: log, on_health: [failing, behind, late, blocked, paused, ok]}
  expecting: {command: log, on_health: late, expect: {success_every: 26h, start_within: 15m}}
  stepping:
    timeout: 1d
    steps:
      - {name: listed, each: [1, "{{ payload.n }}"], run: [echo, "{{ item }}"], concurrency: 2, retry: {attempts: 2}}
      - {name: asked, needs: [], request: "https://example.com/{{ payload.id }}"}
      - {name: logged, needs: [listed, asked], command: log, payload: {all: "{{ steps.listed.result }}"}}
      - {name: rested, sleep: 1m}
      - {name: approved, wait_for: approval, timeout: 1h}
      - {name: shared, if: "{{ steps.approved.result.ok }}", worker: picky}
      - {name: alerted, when: failed, command: log, payload: ["{{ steps.shared.state }}", "{{ steps.shared.error }}"]}
      - {name: grouped, each: [a], run: cat, limits: api, options: {group: "{{ item }}"}}
      - {name: tidied, when: always, run: "true"}
