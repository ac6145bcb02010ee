"""Cut a long take into overlapping windows, which can be worked through side by side."""

from collections.abc import Callable

import numpy as np

from hands2midi.arrays import Floats, Ints

# So many rows are worked on at once, which bounds the memory.
_AT_ONCE = 9216


def by_windows(
    count: int,
    answer: Callable[[slice, Ints], Floats],
    *,
    kept: int = 192,
    margin: int = 48,
    reach: int = 0,
) -> Floats:
    """An answer for each of `count` rows, from windows that keep their middle and drop a margin.

    `answer` gets a span of the rows, with `reach` more on each side than its windows need, and
    the rows of that span shaped (time, window). It returns an answer for each.
    """
    if not count:
        return np.zeros(0)
    length, parts = min(count, kept + 2 * margin), []
    kept = count if count == length else kept
    group = _AT_ONCE // kept * kept
    for first in range(0, count, group):
        rows = np.arange(first, min(first + group, count))
        starts = (rows[::kept] - margin).clip(0, count - length)
        span = slice(max(0, starts[0] - reach), starts[-1] + length + reach)
        found = answer(span, np.arange(length)[:, None] + starts - span.start)
        window = (rows - first) // kept
        parts.append(found[rows - starts[window], window])
    return np.concatenate(parts)
