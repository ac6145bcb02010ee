"""Long work that any tab can watch and cancel. Each job has its own thread."""

import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from hands2midi.studio.wording import Wording
from hands2midi.studio.workers import Workers

type Work = Callable[[Job], dict[str, Any]]
# Of the jobs that have ended.
_KEPT = 20


class CancelledError(Exception):
    """Raised in a job's own thread, where it next reports progress."""


@dataclass(slots=True)
class Job:
    """`state` is running, done, failed or cancelled. It is cancelled only once it has stopped.

    `files` are those of a take that is being made, which the page offers again if that fails.
    """

    kind: str
    title: str
    workers: Workers
    id: str = field(default_factory=lambda: secrets.token_hex(6))
    state: str = "running"
    step: str = ""
    share: float | None = None
    error: dict[str, str] | None = None
    result: dict[str, Any] | None = None
    files: dict[str, Any] | None = None
    cancelling: bool = False

    def check(self) -> None:
        if self.cancelling:
            raise CancelledError

    def report(self, step: str, share: float) -> None:
        self.check()
        self.step, self.share = step, min(share, 1)

    def apart[Result](self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Run `function(*arguments, progress)` in another process."""
        return self.workers.call(function, *arguments, progress=self.report, check=self.check)

    def as_json(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__slots__ if name != "workers"}


class Jobs:
    """The running jobs, and the latest others until they are dismissed."""

    def __init__(self, workers: Workers, wording: Wording) -> None:
        self.known: dict[str, Job] = {}
        self._workers, self._wording, self._lock = workers, wording, threading.Lock()
        self._threads: list[threading.Thread] = []

    def start(self, kind: str, title: str, work: Work) -> Job:
        job = Job(kind, title, self._workers)
        thread = threading.Thread(target=self._run, args=(job, work), daemon=True)
        with self._lock:
            old = [key for key, each in self.known.items() if each.state != "running"][:-_KEPT]
            self.known = {k: v for k, v in self.known.items() if k not in old} | {job.id: job}
            thread.start()
            self._threads = [each for each in (*self._threads, thread) if each.is_alive()]
        return job

    def dismiss(self, key: str) -> None:
        """Cancel a job that runs, and forget one that has ended."""
        with self._lock:
            if (job := self.known.get(key)) and job.state == "running":
                job.cancelling = True
            else:
                self.known = {k: v for k, v in self.known.items() if k != key}

    def _run(self, job: Job, work: Work) -> None:
        try:
            job.result, job.state = work(job), "done"
        except CancelledError:
            job.state = "cancelled"
        except Exception as error:
            job.error, job.state = self._wording.of_error(error), "failed"

    def close(self) -> None:
        """Cancel all, and wait for them to stop."""
        for job in self.known.values():
            job.cancelling = True
        for thread in self._threads:
            thread.join()
