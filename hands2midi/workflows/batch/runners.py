"""Run jobs side by side, on this machine or on a Dask cluster. One job's death harms no other."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import partial
from typing import Any

import cv2

from hands2midi.errors import Hands2MidiError, SetupError

type Job = Callable[[], Any]
# Yields each job's index as it ends, with its result or the exception that stopped it.
type Runner = Callable[[Sequence[Job]], Iterator[tuple[int, Any]]]
_CONNECT_S = 10


def _cores() -> int:
    """Those that this process may use, which in a container can be fewer than the machine has."""
    return cv2.getNumberOfCPUs()


def _prepare_worker(threads: int) -> None:
    cv2.setNumThreads(threads)  # Decoding takes its budget from here too.
    signal.signal(signal.SIGINT, signal.SIG_DFL)

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


def _in_own_process(job: Job, threads: int) -> Any:
    fresh = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, fresh, _prepare_worker, (threads,)) as process:
        try:
            return process.submit(job).result()
        except BrokenProcessPool as error:
            raise Hands2MidiError("The process working on it died. Run the batch again.") from error


def _run_here(at_once: int | None, jobs: Sequence[Job]) -> Iterator[tuple[int, Any]]:
    at_once = max(1, min(at_once or _cores(), len(jobs)))
    threads = max(1, _cores() // at_once)
    pool = ThreadPoolExecutor(at_once)
    try:
        futures = {pool.submit(_in_own_process, job, threads): i for i, job in enumerate(jobs)}
        for future in as_completed(futures):
            yield futures[future], future.exception() or future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _on_one_core(job: Job) -> Any:
    cv2.setNumThreads(1)  # Dask runs a job per core already.
    try:
        return job()
    except Hands2MidiError as error:  # Expected: keep it out of the workers' logs.
        return error


def _run_on_cluster(client: Any, jobs: Sequence[Job]) -> Iterator[tuple[int, Any]]:
    # Wrapped, because Dask takes dataclasses apart.
    executor = client.get_executor(pure=False)
    futures = {executor.submit(partial(_on_one_core, job)): i for i, job in enumerate(jobs)}
    for future in as_completed(futures):
        lost = future.cancelled() and Hands2MidiError(
            "The cluster dropped it. Run the batch again."
        )
        yield futures[future], lost or future.exception() or future.result()


@contextmanager
def runner(jobs: int | None, scheduler: str | None) -> Iterator[Runner]:
    """Yield a runner: `jobs` processes here, or the workers of the Dask `scheduler`."""
    if scheduler is None:
        yield partial(_run_here, jobs)
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise SetupError(
            "A scheduler needs Dask. Install hands2midi with its cluster extra."
        ) from error
    connect: Any = Client
    try:
        client = connect(scheduler, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SetupError(f"No Dask scheduler answers at {scheduler}. Check the address.") from error
    with client:
        yield partial(_run_on_cluster, client)
