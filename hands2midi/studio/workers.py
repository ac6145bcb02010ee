"""Processes for long work. Verovio never lets go of Python's lock, so a thread would not do."""

import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from hands2midi.errors import Hands2MidiError, SetupError, missing_library
from hands2midi.progress import Progress, silent

# How often a waiting caller asks whether it has been cancelled.
_LOOK_EVERY_S = 0.1
# Starting a worker takes a second, and each one that waits takes memory.
_MOST_IDLE = 2


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.line, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end,), daemon=True)
        self.process.start()
        far_end.close()

    def stop(self) -> None:
        self.process.kill()
        self.process.join()


class Workers:
    """Every call has a process to itself, so none waits for another."""

    def __init__(self) -> None:
        self._idle: list[_Worker] = []
        self._all: set[_Worker] = set()
        self._lock, self.closed = threading.Lock(), False

    def call[Result](
        self,
        function: Callable[..., Result],
        *arguments: Any,
        progress: Progress = silent,
        check: Callable[[], None] = lambda: None,
    ) -> Result:
        """Run `function(*arguments, progress)`. To cancel, `progress` or `check` raises."""
        worker, answer = self._take(), None
        try:
            worker.line.send((function, arguments))
            while answer is None:
                check()
                if worker.line.poll(_LOOK_EVERY_S):
                    kind, content = worker.line.recv()
                    if kind == "progress":
                        progress(*content)
                    else:
                        answer = kind, content
        except (EOFError, OSError) as error:
            raise SetupError("The work was broken off, perhaps for want of memory.") from error
        finally:
            self._give_back(worker, reusable=answer is not None)
        if answer[0] == "error":
            raise answer[1]
        result: Result = answer[1]
        return result

    def _take(self) -> _Worker:
        with self._lock:
            if self.closed:
                raise SetupError("The studio is stopping.")
            self._all.add(worker := self._idle.pop() if self._idle else _Worker())
        return worker

    def _give_back(self, worker: _Worker, *, reusable: bool) -> None:
        with self._lock:
            if reusable and len(self._idle) < _MOST_IDLE:
                self._idle.append(worker)
            elif worker in self._all:
                self._all.remove(worker)
                worker.stop()

    def close(self) -> None:
        with self._lock:
            self.closed = True
            while self._all:
                self._all.pop().stop()


def _serve(line: Any) -> None:
    """Answer calls until the studio goes away."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        os.nice(2)  # Where cores are few, edits and recording come first.
    sending = threading.Lock()

    def progress(step: str, share: float) -> None:
        with sending:
            line.send(("progress", (step, share)))

    with suppress(EOFError, OSError):
        while True:
            function, arguments = line.recv()
            answer = _answer(function, (*arguments, progress))
            with sending:
                line.send(answer)


def _answer(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[str, Any]:
    try:
        return "result", function(*arguments)
    except Hands2MidiError as error:
        return "error", error
    except Exception as error:
        if isinstance(error, ImportError) and (remedy := missing_library(error)):
            return "error", SetupError(remedy)
        return "error", RuntimeError(traceback.format_exc())
