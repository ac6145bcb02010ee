"""Cut a long take into overlapping windows, which can be worked through side by side."""

from collections.abc import Callable

import numpy as np

from hands2midi.arrays import Floats, Ints

# Notes of context at each end of a window, whose answers are left to the next one.
_MARGIN = 48
_KEPT, _AT_ONCE = 192, 48


def by_windows(count: int, answer: Callable[[slice, Ints], Floats], *, reach: int) -> Floats:
    """A value for each of `count` notes.

    `answer` gets a span of the notes, with `reach` more on each side than its windows need, and
    the rows of that span shaped (time, window). It returns a value for each.
    """
    length, values = min(count, _KEPT + 2 * _MARGIN), np.zeros(count)
    for first in range(0, count, _KEPT * _AT_ONCE):
        kept = np.arange(first, min(first + _KEPT * _AT_ONCE, count))
        starts = (kept[::_KEPT] - _MARGIN).clip(0, count - length)
        span = slice(max(0, starts[0] - reach), starts[-1] + length + reach)
        found = answer(span, np.arange(length)[:, None] + starts - span.start)
        window = (kept - first) // _KEPT
        values[kept] = found[kept - starts[window], window]
    return values
