"""With no argument it serves, and the payload names a case. Otherwise the argument names a use of the client.

cases.mjs does the same.
"""
import asyncio
import json
import logging
import multiprocessing
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

import jobkeel


def note(text):
    with open("trace", "a") as trace:
        print(text, file=trace)
    return text


def fields(job):
    return [job.id, job.attempt, job.worker, job.correlation_id, job.meta, job.scheduled_at.year > 2000]


def raises(job):
    raise ValueError("bad value")


def gives_up(job):
    raise jobkeel.GiveUp("hopeless")


def later(job):
    if not os.path.exists("trace"):
        note("seen")
        raise jobkeel.RunLater(timedelta(milliseconds=20))


def not_json(job):
    return {1, 2}


def large(job):
    return job.step("large", lambda: "é" * 100_000) == "é" * 100_000


def prints(job):
    print("printed")


def logs(job):
    note("started")
    while len(open("trace").readlines()) < 3:
        time.sleep(0.01)
    logging.info("job %d", job.id)
    logging.warning("careful")


def stops(job):
    job.progress(1, 2, "halfway")
    job.stopping.wait()
    note(job.stop_reason)


def drains(job):
    note("started")
    job.draining.wait()
    raise jobkeel.RunLater(0)


def follows(job):
    job.enqueue("echo", 5, priority=3, delay=3600)


def workflow(job):
    def reserve():
        job.enqueue("echo", "from the step")
        note("reserve")
        return len(job.step_id)

    try:
        reserved = job.step("reserve", raises, job)
    except ValueError:
        reserved = job.step("reserve", reserve)
    job.undo_with("release", "echo", "released")
    side = job.start("side", "echo", "beside")
    one = job.call("one", "echo", 1)
    many = job.call_each("many", "echo", range(3))
    tried = job.try_each("tried", "fail", [1])
    try:
        job.call("fails", "fail")
    except jobkeel.StepFailed as failure:
        failed = [failure.step, failure.state, failure.error]
    job.sleep("nap", 0.01)
    job.sleep_until("past", datetime(2001, 1, 1))
    missed = job.wait_for("never", "10ms")
    job.save("row", 7)
    answer = job.wait_for("go")
    return [reserved, side.result(), one, many, tried[0].state, failed, missed, job.load("row"), answer]


def graph(job):
    job.redo_on_retry("long")
    job.start_sleep("long", "1h")
    job.start_each("quick", "echo", [1])
    job.wait_any(["long", "quick"])
    job.cancel_step("long")
    job.skip_step("skipped", "not today")
    job.fail_step("failed", "nor ever")
    return [job.catch_cancel(), job.step_state("quick"), job.step_state("unknown")]


def side_by_side(job):
    def charge():
        payload = {}
        with ThreadPoolExecutor(1) as pool:
            for payload["n"] in range(2):
                pool.submit(job.enqueue, "echo", payload).result()
            pool.submit(logging.info, "charging").result()

    job.step("charge", charge)
    first, second = job.start("first", "echo", 1), job.start("second", "echo", 2)
    return [first.result(), second.result()]


def is_cancelled(job):
    raise asyncio.CancelledError


def forks(job):
    with multiprocessing.get_context("fork").Pool(2) as pool:
        pool.map(logging.info, ["x" * 300_000] * 4)


def uses_client(job):
    return jobkeel.Client().enqueue("echo")


def error_of(action):
    try:
        action()
    except Exception as error:
        return f"{type(error).__name__}: {error}"


def operates(client):
    first = client.enqueue("echo", {"n": 1}, idempotency_key="once", meta={"trace": 7})
    flow = client.enqueue("flow", unique="order/7")
    held = client.enqueue("echo", at=datetime(2999, 1, 1))
    return [
        client.wait(first),
        client.enqueue("echo", {"n": 2}, idempotency_key="once") == first,
        client.job(first)["meta"],
        client.signal(("flow", "order/7"), "go on"),
        client.signal(flow, "go on"),
        client.signal(flow, "end", [1]),
        client.wait(flow),
        error_of(lambda: client.wait(held, timeout=0.01)) is not None,
        client.cancel(held),
        client.cancel(held),
        error_of(lambda: client.wait(held)),
        error_of(lambda: client.enqueue("ecko")),
        error_of(lambda: client.enqueue("echo", dlay=1)).startswith("TypeError"),
    ]


def halves(numbers, job):
    note(" ".join(str(each.id) for each in job.batch))
    return [jobkeel.GiveUp("odd") if number % 2 else number // 2 for number in numbers]


def debounces(client):
    options = dict(group="g", debounce="d", delay=3600, max_delay="2h", expires=timedelta(hours=3))
    job = client.job(client.enqueue("echo", **options))
    return [client.enqueue("echo", **options) == job["id"], job["group"], job["expires_at"] is not None]


def enqueues(client):
    return client.enqueue("echo")


def finds_nobody(client):
    return error_of(lambda: jobkeel.Client("nowhere", retry_for=0.2).enqueue("echo"))


if len(sys.argv) == 1:
    jobkeel.serve(lambda case, job: halves(case, job) if job.batch else globals()[case](job))
else:
    client = jobkeel.Client(sys.argv[2], token="t0ken", retry_for=60)
    print(json.dumps(globals()[sys.argv[1]](client)))
