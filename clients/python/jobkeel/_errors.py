from __future__ import annotations

from typing import Any

from ._values import Duration, duration_text


class GiveUp(Exception):
    """Trying again would not help: the job is dead at once."""


class RunLater(Exception):
    """Not a failure: the job runs again after the delay, and has used no attempt."""

    def __init__(self, delay: Duration) -> None:
        super().__init__(delay)
        self.delay = duration_text(delay)


class StepFailed(GiveUp):
    """A child job is dead or cancelled. It has had its retries."""

    def __init__(self, message: str, step: str, job_id: int, state: str, error: str) -> None:
        super().__init__(message)
        self.step = step
        self.job_id = job_id
        self.state = state
        self.error = error


class Suspension(BaseException):
    """Ends a run that has to wait for a step, or was told to stop. Let it pass."""


class DaemonError(Exception):
    """The daemon has refused a request."""

    def __init__(self, status: int, detail: str) -> None:
        super().__init__(detail)
        self.status = status


class Unavailable(Exception):
    """No daemon has answered in time. The request may or may not have taken effect."""


class JobNotSucceeded(Exception):
    """The job that was awaited is dead or cancelled."""

    def __init__(self, job: dict[str, Any]) -> None:
        how = f"is dead: {job['error']}" if job["state"] == "dead" else "was cancelled"
        super().__init__(f"job {job['id']} {how}")
        self.job = job
