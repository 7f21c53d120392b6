from __future__ import annotations

import inspect
import io
import logging
import os
import queue
import sys
import threading
import traceback
from typing import Any, Callable

from ._channel import Channel
from ._errors import GiveUp, RunLater, Suspension
from ._job import Job, current_job
from ._values import to_json

Handler = Callable[[Any, Job], Any]


def serve(handler: Handler) -> None:
    """Calls `handler(payload, job)` for each job, and returns when the daemon has no more for this process.

    What the handler returns is the job's result, and what it raises fails the attempt. It runs on the calling
    thread, and also on others if the worker gives a process several jobs at once.

    For a batch the payload is a list. The handler may return a list with each job's result, or its exception.
    """
    if inspect.iscoroutinefunction(handler):
        raise TypeError("the handler must be a plain function; call asyncio.run inside it")
    channel = Channel()
    server = _Server(handler, channel)
    _send_logs_to(_LogHandler(channel, server.job_of_this_thread))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True)
    server.run()


class _Server:
    def __init__(self, handler: Handler, channel: Channel) -> None:
        self._handler = handler
        self._channel = channel
        self._jobs: dict[int, Job] = {}
        self._unstarted: queue.SimpleQueue[Job | None] = queue.SimpleQueue()
        self._threads = 1
        self._draining = threading.Event()

    def run(self) -> None:
        threading.Thread(target=self._read, name="jobkeel reader", daemon=True).start()
        self._channel.send({"ready": 1, "notices": True})
        self._work()

    def job_of_this_thread(self) -> Job | None:
        """A thread that a handler has started belongs to the process's only job, if there is one."""
        jobs = list(self._jobs.values())
        return current_job.get() or (jobs[0] if len(jobs) == 1 else None)

    def _read(self) -> None:
        try:
            for message in self._channel.messages():
                self._dispatch(message)
        except Exception:
            # With no reader the jobs would hang. The daemon fails them with this output.
            traceback.print_exc()
            os._exit(1)
        for job in list(self._jobs.values()):
            job._receive({"stop": "shutdown"})
            job._is_over = True
            job._receive({"suspended": True})
        for _ in range(self._threads):
            self._unstarted.put(None)

    def _dispatch(self, message: dict[str, Any]) -> None:
        if "payload" in message:
            job = self._jobs[message["job"]] = Job(message, self._channel, self._draining)
            if len(self._jobs) > self._threads:
                self._threads += 1
                threading.Thread(target=self._work, daemon=True).start()
            self._unstarted.put(job)
        elif "drain" in message:
            self._draining.set()
        elif running := self._jobs.get(message.get("job", 0)):
            running._receive(message)

    def _work(self) -> None:
        while job := self._unstarted.get():
            current_job.set(job)
            answer = self._answer_for(job)
            current_job.set(None)
            job._end()
            for stream in sys.stdout, sys.stderr:
                stream.flush()
            del self._jobs[job.id]
            self._channel.send_line(answer)

    def _answer_for(self, job: Job) -> str:
        try:
            result = self._handler(job._payload, job)
            if job.batch and isinstance(result, list) and any(isinstance(each, Exception) for each in result):
                result = {"outcomes": [_outcome_of(each) for each in result]}
            return to_json({"job": job.id, "result": result, "enqueue": job._follow_ups or None})
        except BaseException as error:
            return to_json({"job": job.id, **_outcome_of(error)})


def _outcome_of(ending: Any) -> dict[str, Any]:
    if isinstance(ending, Suspension):
        return {}
    if isinstance(ending, RunLater):
        return {"later": ending.delay}
    if isinstance(ending, GiveUp):
        return {"error": str(ending), "final": True}
    return {"error": _describe(ending)} if isinstance(ending, BaseException) else {"result": ending}


def _describe(error: BaseException) -> str:
    """The error comes first, because lists show only the first line."""
    handler_frames = error.__traceback__.tb_next if error.__traceback__ else None
    lines = traceback.format_exception(type(error), error, handler_frames)
    return "".join([lines[-1], *lines] if len(lines) > 1 else lines).rstrip()


class _LogHandler(logging.Handler):
    def __init__(self, channel: Channel, find_job: Callable[[], Job | None]) -> None:
        super().__init__()
        self._channel = channel
        self._find_job = find_job

    def emit(self, record: logging.LogRecord) -> None:
        levels = (logging.ERROR, "error"), (logging.WARNING, "warn"), (logging.INFO, "info")
        level = next((name for least, name in levels if record.levelno >= least), "debug")
        job = self._find_job()
        try:
            if self._channel.is_inherited:
                print(self.format(record), file=sys.stderr)
            else:
                self._channel.send({"job": job and job.id, "log": self.format(record), "level": level})
        except Exception:
            self.handleError(record)


def _send_logs_to(daemon: logging.Handler) -> None:
    root = logging.getLogger()
    if not root.handlers and root.level == logging.WARNING:
        root.setLevel(logging.INFO)
    # The daemon logs both streams, so such a handler would double each record.
    for handler in list(root.handlers):
        if getattr(handler, "stream", None) in (sys.stdout, sys.stderr):
            root.removeHandler(handler)
    root.addHandler(daemon)
