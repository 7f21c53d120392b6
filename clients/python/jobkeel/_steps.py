from __future__ import annotations

import queue
import threading
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any, Callable, Iterable

from ._channel import Channel
from ._errors import GiveUp, StepFailed, Suspension
from ._values import Duration, JobOptions, duration_text, options_json, payload_or_empty, time_text

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class ChildOutcome:
    id: int
    state: str
    result: Any
    error: str | None


@dataclass(frozen=True)
class StepHandle:
    """A step that has begun. `result()` gives its answer, and until there is one, suspends the job."""

    name: str
    result: Callable[[], Any]


class RunningStep:
    def __init__(self) -> None:
        self.id = ""
        self.follow_ups: list[dict[str, Any]] = []
        self.thread = threading.current_thread()


class Steps:
    """The part of a Job that makes it a durable workflow. Values pass through JSON."""

    def __init__(self, job_id: int, channel: Channel) -> None:
        self.id = job_id
        self._channel = channel
        self._asking = threading.Lock()
        self._replies: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
        self._is_over = False
        self._running_steps: list[RunningStep] = []

    def step(self, name: str, function: Callable[..., Any], *arguments: Any) -> Any:
        """Calls the function and stores its result, or returns the result that an earlier run has stored."""
        step = RunningStep()
        self._running_steps.append(step)
        try:
            found = self._ask("run", name)
            if "value" in found:
                return found["value"]
            step.id = found["id"]
            try:
                return self._ask("store", name, value=function(*arguments), enqueue=step.follow_ups)["value"]
            except Exception:
                self._ask("abandon", name)
                raise
        finally:
            self._running_steps.remove(step)

    @property
    def step_id(self) -> str | None:
        """Inside a step's function, a UUID that is the same in every run: use it as an idempotency key."""
        step = self._current_step()
        return step.id if step else None

    def start(self, name: str, worker: str, payload: Any = None, **options: Unpack[JobOptions]) -> StepHandle:
        children = self.start_each(name, worker, [payload_or_empty(payload)], **options)
        return StepHandle(name, lambda: children.result()[0])

    def start_each(self, name: str, worker: str, payloads: Iterable[Any], **options: Unpack[JobOptions]) -> StepHandle:
        self._ask("start", name, worker=worker, payloads=list(payloads), options=options_json(options))
        return StepHandle(name, lambda: self._ask("results", name))

    def call(self, name: str, worker: str, payload: Any = None, **options: Unpack[JobOptions]) -> Any:
        """Adds a child job, and gives its result or raises StepFailed."""
        return self.start(name, worker, payload, **options).result()

    def call_each(self, name: str, worker: str, payloads: Iterable[Any], **options: Unpack[JobOptions]) -> list[Any]:
        return list(self.start_each(name, worker, payloads, **options).result())

    def try_each(
        self, name: str, worker: str, payloads: Iterable[Any], **options: Unpack[JobOptions]
    ) -> list[ChildOutcome]:
        self.start_each(name, worker, payloads, **options)
        return [ChildOutcome(c["id"], c["state"], c["result"], c["error"]) for c in self._ask("outcomes", name)]

    def start_sleep(self, name: str, duration: Duration) -> StepHandle:
        self._ask("sleep", name, duration=duration_text(duration))
        return self._single(name)

    def sleep(self, name: str, duration: Duration) -> None:
        self.start_sleep(name, duration).result()

    def sleep_until(self, name: str, time: datetime) -> None:
        self._ask("sleep", name, until=time_text(time))
        self._single(name).result()

    def start_wait(self, name: str, signal: str, timeout: Duration | None = None) -> StepHandle:
        self._ask("wait", name, signal=signal, timeout=None if timeout is None else duration_text(timeout))
        return self._single(name)

    def wait_for(self, name: str, timeout: Duration | None = None) -> Any:
        """The payload of the signal of that name, or None after the timeout."""
        return self.start_wait(name, name, timeout).result()

    def undo_with(self, name: str, worker: str, payload: Any = None) -> None:
        """If the job ends dead or cancelled, these run as jobs, newest first."""
        self._ask("undo", name, worker=worker, payload=payload_or_empty(payload))

    def save(self, name: str, value: Any) -> None:
        self._ask("save", name, value=value)

    def load(self, name: str, default: Any = None) -> Any:
        return self._ask("load", name).get("value", default)

    # The rest is for a handler that keeps many steps going at once.

    def step_state(self, name: str) -> str:
        return str(self._ask("state", name))

    def wait_any(self, names: Iterable[str]) -> None:
        self._ask("wait_any", "", names=list(names))

    def cancel_step(self, name: str) -> None:
        self._ask("cancel", name)

    def skip_step(self, name: str, reason: str) -> None:
        self._ask("skip", name, reason=reason)

    def fail_step(self, name: str, error: str) -> None:
        self._ask("fail", name, reason=error)

    def redo_on_retry(self, name: str) -> None:
        self._ask("redo_on_retry", name)

    def catch_cancel(self) -> bool:
        return bool(self._ask("catch_cancel", ""))

    def _current_step(self) -> RunningStep | None:
        """This thread's, or else that of the one function which can have started this thread's work."""
        running = list(self._running_steps)
        own = [step for step in running if step.thread is threading.current_thread()]
        if not own and len({step.thread for step in running}) > 1:
            raise RuntimeError("several steps are running, and this thread belongs to none of them")
        return (own or running)[-1] if running else None

    def _single(self, name: str) -> StepHandle:
        return StepHandle(name, lambda: next(iter(self._ask("results", name)), None))

    def _ask(self, verb: str, name: str, **fields: Any) -> Any:
        if not isinstance(name, str):
            raise TypeError(f"a step's name is a str, not {name!r}")
        with self._asking:
            if self._is_over:
                raise Suspension
            self._channel.send({"job": self.id, "step": verb, "name": name, **fields})
            reply = self._replies.get()
        if "reply" in reply:
            return reply["reply"]
        if "failed" in reply:
            failed = reply["failed"]
            raise StepFailed(failed["message"], failed["step"], failed["id"], failed["state"], failed["error"])
        raise GiveUp(reply["refused"]) if "refused" in reply else Suspension()
