"""Where a narrow film looks: at every key as it is struck, with as little motion as will do."""

import cv2
import numpy as np

from hands2midi.arrays import Floats

STEP_S = 0.1
# A note is in view for this long before it lands, and after.
_BEFORE_S = 0.8
_AFTER_S = 0.4
# The view's motion is averaged over this long on either side.
_EASE_S = 0.8
# In white keys, beyond the outermost notes: room for the rest of the hand.
_ROOM = 2.5
# Without this much to spare, the widest passage would nudge the view at every note.
_SLACK = 1.0
# With fewer white keys across it, footage is blown up too far.
_FEWEST_KEYS = 22
_HOLD = cv2.BORDER_REPLICATE


def in_use(onset_s: Floats, x: Floats, duration_s: float) -> tuple[Floats, Floats]:
    """The lowest and the highest place to show at each step; in a long rest, infinite.

    They are widened in time by the reach of the easing, so that an eased view still holds them.
    """
    count = int(duration_s / STEP_S) + 2
    steps = (onset_s / STEP_S).round().astype(int).clip(0, count - 1)
    low, high = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(low, steps, x - _ROOM)
    np.maximum.at(high, steps, x + _ROOM)
    reach = round((_AFTER_S + _EASE_S) / STEP_S), round((_BEFORE_S + _EASE_S) / STEP_S)
    low, high = (
        np.lib.stride_tricks.sliding_window_view(np.pad(edge, reach, "edge"), sum(reach) + 1)
        for edge in (low, high)
    )
    return low.min(axis=1), high.max(axis=1)


def narrowest(low: Floats, high: Floats, width: float) -> float:
    """The span of a view that always holds what is in use, on a row `width` wide."""
    return min(max(float((high - low).max()) + _SLACK, _FEWEST_KEYS), width)


def left_edges(low: Floats, high: Floats, span: float, width: float) -> Floats:
    """The left edge, at each step, of a view `span` wide on a row `width` wide."""
    least, most = (high - span).clip(0, width - span), low.clip(0, width - span)
    edges, start = np.empty(len(low)), 0
    while start < len(low):  # Stand still for as long as any one place will do.
        floor, ceiling = np.maximum.accumulate(least[start:]), np.minimum.accumulate(most[start:])
        count = max(int((floor <= ceiling).sum()), 1)
        edges[start : start + count] = (floor[count - 1] + ceiling[count - 1]) / 2
        start += count
    window = np.hanning(2 * round(_EASE_S / STEP_S) + 1)
    eased = cv2.filter2D(edges[None], -1, window[None] / window.sum(), borderType=_HOLD)
    return np.asarray(eased[0])
