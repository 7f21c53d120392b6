from __future__ import annotations

import http.client
import json
import math
import os
import socket
import ssl
import time
import uuid
from typing import TYPE_CHECKING, Any
from urllib.parse import quote, urlencode, urlsplit

from ._errors import DaemonError, JobNotSucceeded, Unavailable
from ._job import current_job
from ._values import JobOptions, options_json, payload_or_empty, to_json

if TYPE_CHECKING:
    from typing_extensions import Unpack

ANSWER_TIMEOUT = 60
LONGEST_WAIT = 25


class Client:
    """Talks to a daemon. Any thread may use it.

    `address` is the daemon's state folder, or a URL such as "http://127.0.0.1:8470", which needs the `token`. The
    default is the daemon that has started this program, or else /var/lib/jobkeel. A request that gets no answer is
    repeated for `retry_for` seconds, which is safe for each of them.
    """

    def __init__(
        self,
        address: str | os.PathLike[str] | None = None,
        *,
        token: str | None = None,
        retry_for: float = 10,
        ssl_context: ssl.SSLContext | None = None,
    ) -> None:
        self._address = os.fspath(address) if address else os.environ.get("JOBKEEL_STATE_DIR", "/var/lib/jobkeel")
        self._url = urlsplit(self._address) if self._address.startswith(("http://", "https://")) else None
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}
        self._retry_for = retry_for
        self._ssl_context = ssl_context

    def enqueue(self, worker: str, payload: Any = None, **options: Unpack[JobOptions]) -> int:
        """Returns the job's id once it is on disk. Inside a job, the new one gets the correlation id and the trace."""
        job = current_job.get()
        inherited = job.correlation_id if job else os.environ.get("JOBKEEL_CORRELATION_ID")
        written = {"idempotency_key": str(uuid.uuid4()), "correlation_id": inherited, **options_json(options)}
        body = {"worker": worker, "payloads": [to_json(payload_or_empty(payload))], "options": written}
        return int(self._request("POST", "/v1/jobs", body, _trace_headers())["ids"][0])

    def job(self, job_id: int) -> dict[str, Any]:
        """As `jobkeel show --json` prints it."""
        return dict(self._request("GET", f"/v1/jobs/{int(job_id)}"))

    def wait(self, job_id: int, timeout: float | None = None) -> Any:
        """Gives the job's result. Raises JobNotSucceeded, or TimeoutError after that many seconds."""
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        while True:
            seconds = min(max(deadline - time.monotonic(), 0), LONGEST_WAIT)
            job = self._request("GET", f"/v1/jobs/{int(job_id)}?steps=false&wait={math.ceil(seconds * 1000)}ms")
            if job["finished_at"] is not None:
                break
            if time.monotonic() >= deadline:
                raise TimeoutError(f"job {job_id} is still {job['state']}")
            time.sleep(0.05)  # A daemon that is stopping answers at once.
        if job["state"] != "succeeded":
            raise JobNotSucceeded(job)
        return job["result"]

    def signal(self, job: int | str | tuple[str, str], name: str, payload: Any = None) -> bool:
        """`job` is an id, or a worker and a unique key. False if the job has had a signal of that name."""
        signal = quote(name, safe="")
        if isinstance(job, (int, str)):
            path = f"/v1/jobs/{int(job)}/signals/{signal}"
        else:
            path = f"/v1/workers/{quote(job[0], safe='')}/signals/{signal}?{urlencode({'unique': job[1]})}"
        return bool(self._request("POST", path, payload_or_empty(payload))["delivered"])

    def cancel(self, job_id: int) -> bool:
        """False if the job had finished."""
        return bool(self._request("POST", f"/v1/jobs/{int(job_id)}/cancel")["changed"])

    def _request(self, method: str, path: str, body: Any = None, headers: dict[str, str] | None = None) -> Any:
        content = None if body is None else to_json(body).encode()
        deadline = None
        pause = 0.05
        while True:
            try:
                return self._exchange(method, path, content, {**self._headers, **(headers or {})})
            except (PermissionError, ssl.SSLCertVerificationError):
                raise
            except (OSError, http.client.HTTPException, Unavailable) as error:
                deadline = deadline or time.monotonic() + self._retry_for
                if time.monotonic() + pause > deadline:
                    raise Unavailable(f"no daemon answers at {self._address}: {error}") from error
            time.sleep(pause)
            pause = min(2 * pause, 1)

    def _exchange(self, method: str, path: str, content: bytes | None, headers: dict[str, str]) -> Any:
        connection = self._connection()
        try:
            prefix = self._url.path.rstrip("/") if self._url else ""
            try:
                connection.request(method, prefix + path, content, headers)
            except BrokenPipeError:
                pass  # The daemon may have refused a large body before its end, and its answer says so.
            response = connection.getresponse()
            answer = response.read()
        finally:
            connection.close()
        if response.status < 300:
            return json.loads(answer)
        is_problem = response.getheader("Content-Type") == "application/problem+json"
        detail = json.loads(answer)["detail"] if is_problem else response.reason
        raise Unavailable(detail) if response.status in (502, 503, 504) else DaemonError(response.status, detail)

    def _connection(self) -> http.client.HTTPConnection:
        if self._url is None:
            return _ControlSocket(self._address)
        if self._url.scheme == "https":
            return http.client.HTTPSConnection(self._url.netloc, timeout=ANSWER_TIMEOUT, context=self._ssl_context)
        return http.client.HTTPConnection(self._url.netloc, timeout=ANSWER_TIMEOUT)


def _trace_headers() -> dict[str, str]:
    job = current_job.get()
    headers = {}
    for name in ("traceparent", "tracestate"):
        text = job.meta.get(name) if job else os.environ.get(name.upper())
        if isinstance(text, str) and text.isascii() and text.isprintable():
            headers[name] = text
    return headers


class _ControlSocket(http.client.HTTPConnection):
    def __init__(self, state_folder: str) -> None:
        super().__init__("localhost")
        self._state_folder = state_folder

    def connect(self) -> None:
        # Through a descriptor, because the path of a socket may have only 107 bytes.
        folder = os.open(self._state_folder, os.O_PATH)
        try:
            self.sock = socket.socket(socket.AF_UNIX)
            self.sock.settimeout(ANSWER_TIMEOUT)
            self.sock.connect(f"/proc/self/fd/{folder}/control.sock")
        finally:
            os.close(folder)
