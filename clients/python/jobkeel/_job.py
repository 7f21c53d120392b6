from __future__ import annotations

import threading
from contextvars import ContextVar
from datetime import datetime
from typing import TYPE_CHECKING, Any, NamedTuple

from ._channel import Channel
from ._steps import Steps
from ._values import JobOptions, options_json, payload_or_empty, snapshot

if TYPE_CHECKING:
    from typing_extensions import Unpack


class BatchedJob(NamedTuple):
    id: int
    attempt: int
    correlation_id: str
    meta: dict[str, Any]


class Job(Steps):
    """One run of a job. Any thread may use it until the handler has returned."""

    def __init__(self, message: dict[str, Any], channel: Channel, draining: threading.Event) -> None:
        super().__init__(message["job"], channel)
        self._payload: Any = message["payload"]
        self.attempt: int = message["attempt"]
        self.worker: str = message["worker"]
        self.correlation_id: str = message["correlation_id"]
        self.meta: dict[str, Any] = message["meta"]
        self.timeout: float | None = message.get("timeout")
        """The worker's, in seconds."""
        self.batch: list[BatchedJob] = [
            BatchedJob(each["job"], each["attempt"], each["correlation_id"], each["meta"])
            for each in message.get("batch", [])
        ]
        """If the worker has `batch`, the payload is a list, and this has the job of each entry."""
        self.stopping = threading.Event()
        """Set at a timeout, a cancel, or the end of a shutdown. Return soon, or the process is killed."""
        self.stop_reason: str | None = None
        """One of "timeout", "cancelled" and "shutdown"."""
        self.draining = draining
        """Set as soon as the daemon begins to stop. A long job can save its place, and raise RunLater."""
        self._scheduled_at: str = message["scheduled_at"]
        self._follow_ups: list[dict[str, Any]] = []

    @property
    def scheduled_at(self) -> datetime:
        return datetime.fromisoformat(self._scheduled_at.replace("Z", "+00:00"))

    @property
    def traceparent(self) -> str | None:
        """The W3C trace context, to pass on to whatever the job calls."""
        text = self.meta.get("traceparent")
        return text if isinstance(text, str) else None

    def progress(self, done: int, total: int = 0, text: str = "") -> None:
        self._channel.send({"job": self.id, "progress": int(done), "total": int(total), "text": str(text)})

    def enqueue(self, worker: str, payload: Any = None, **options: Unpack[JobOptions]) -> None:
        """Adds a job in the same commit as this job's success, or inside a step, as that step's result."""
        step = self._current_step()
        job = snapshot({"worker": worker, "payload": payload_or_empty(payload), "options": options_json(options)})
        (step.follow_ups if step else self._follow_ups).append(job)

    def _receive(self, message: dict[str, Any]) -> None:
        if "stop" in message:
            self.stop_reason = message["stop"]
            self.stopping.set()
        else:
            self._replies.put(message)

    def _end(self) -> None:
        """Waits for a step that another thread has asked for, because its reply could not be delivered later."""
        with self._asking:
            self._is_over = True


current_job: ContextVar[Job | None] = ContextVar("jobkeel_job", default=None)
