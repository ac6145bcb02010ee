"""Cut a long take into overlapping windows, which can be worked through side by side."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from hands2midi.arrays import Floats, Ints

_MOST_THREADS = 4


def by_windows(
    count: int,
    answer: Callable[[slice, Ints], Floats],
    *,
    kept: int = 192,
    margin: int = 48,
    reach: int = 0,
    at_once: int = 4608,
) -> Floats:
    """An answer for each of `count` rows, from windows that keep their middle and drop a margin.

    `answer` gets a span of the rows, with `reach` more on each side than its windows need, and
    the rows of that span shaped (time, window). It returns an answer for each. Several threads
    call it, each for about `at_once` rows, which bounds the memory.
    """
    if not count:
        return np.zeros(0)
    length = min(count, kept + 2 * margin)
    kept = count if count == length else kept
    group = at_once // kept * kept

    def answers_from(first: int) -> Floats:
        rows = np.arange(first, min(first + group, count))
        starts = (rows[::kept] - margin).clip(0, count - length)
        span = slice(max(0, int(starts[0]) - reach), int(starts[-1]) + length + reach)
        found = answer(span, np.arange(length)[:, None] + starts - span.start)
        window = (rows - first) // kept
        return np.asarray(found[rows - starts[window], window])

    if count <= group:
        return answers_from(0)
    with ThreadPoolExecutor(min(os.process_cpu_count() or 1, _MOST_THREADS)) as pool:
        return np.concatenate(list(pool.map(answers_from, range(0, count, group))))
