"""Long work, one piece at a time, that the page can watch and cancel."""

import logging
import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from hands2midi.errors import Hands2MidiError
from hands2midi.progress import Progress
from hands2midi.studio.wording import for_the_page

Work: TypeAlias = Callable[[Progress], dict[str, Any]]
_KEPT = 20


class _CancelledError(Exception):
    """Raised in a job's own thread, where it next reports progress."""


@dataclass(slots=True)
class Job:
    """`state` is running, done, failed or cancelled."""

    id: str = field(default_factory=lambda: secrets.token_hex(6))
    state: str = "running"
    step: str = "Working"
    share: float | None = None
    error: str = ""
    result: dict[str, Any] | None = None

    def report(self, step: str, share: float) -> None:
        if self.state == "cancelled":
            raise _CancelledError
        self.step, self.share = step, min(share, 1)

    def cancel(self) -> None:
        if self.state == "running":
            self.state = "cancelled"


class Jobs:
    """The latest jobs, by their id."""

    def __init__(self) -> None:
        self.known: dict[str, Job] = {}
        self._turn = threading.Lock()

    def start(self, work: Work) -> Job:
        job = Job()
        self.known = dict([*self.known.items(), (job.id, job)][-_KEPT:])
        threading.Thread(target=self._run, args=(job, work), daemon=True).start()
        return job

    def _run(self, job: Job, work: Work) -> None:
        with self._turn:
            try:
                if job.state == "running":
                    job.result = work(job.report)
            except _CancelledError:
                pass
            except Hands2MidiError as error:
                job.error = " ".join(for_the_page([str(error)])) or str(error)
            except Exception as error:  # The page must hear of a bug too, or it waits for ever.
                logging.getLogger(__name__).exception("A job failed")
                job.error = f"This is a fault in hands2midi: {error!r}. The terminal says more."
        if job.state == "running":
            job.state = "failed" if job.error else "done"

    def close(self) -> None:
        """Cancel all, and wait for the one at work to stop."""
        for job in self.known.values():
            job.cancel()
        with self._turn:
            pass
