"""Write jobkeel handlers in Python, and add jobs from it."""

from ._client import Client
from ._errors import DaemonError, GiveUp, JobNotSucceeded, RunLater, StepFailed, Suspension, Unavailable
from ._job import BatchedJob, Job
from ._serve import Handler, serve
from ._steps import ChildOutcome, StepHandle
from ._values import Duration, JobOptions

__all__ = [
    "BatchedJob",
    "ChildOutcome",
    "Client",
    "DaemonError",
    "Duration",
    "GiveUp",
    "Handler",
    "Job",
    "JobNotSucceeded",
    "JobOptions",
    "RunLater",
    "StepFailed",
    "StepHandle",
    "Suspension",
    "Unavailable",
    "serve",
]
