"""From a score for every span of frames to the notes that are likely.

A reading of one key walks through the frames, and at each either steps on or jumps to the end of a
note. Summing over all readings, instead of taking the best, gives each strike a probability. So
a note whose end is unclear is not lost, and the picture can weigh in on the faint ones.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hands2midi.arrays import Floats, Ints

# In frames: strikes this close are one strike whose time is unsure.
_SAME_STRIKE = 2
# Smaller shares would multiply to subnormal numbers, which processors are slow with.
_NEGLIGIBLE = -35.0


class Intervals(NamedTuple):
    track: Ints
    first: Ints
    last: Ints
    chance: Floats


def likely_intervals(scores: Floats, *, least_chance: float) -> Intervals:
    """`scores` is (track, first frame, last frame), and is used up."""
    each = np.arange(scores.shape[1])
    alone = scores[:, each, each]
    stepping = _to_jump_chances(scores, alone)
    brief = np.exp(alone - np.logaddexp(0, alone))
    striking = _visits(scores, stepping) * (1 - stepping * (1 - brief))

    padded = np.pad(striking, ((0, 0), (_SAME_STRIKE, _SAME_STRIKE)))
    nearby = sliding_window_view(padded, 2 * _SAME_STRIKE + 1, axis=1)
    chance = nearby.sum(2).clip(0, 1)
    track, first = np.nonzero((nearby.argmax(2) == _SAME_STRIKE) & (chance >= least_chance))

    endings = scores[track, first] * (each > first[:, None])
    endings[np.arange(len(first)), first] = (stepping * brief)[track, first]
    ended = endings.cumsum(1)
    median = (ended >= ended[:, -1:] / 2).argmax(1)
    return Intervals(track, first, median, chance[track, first])


def _to_jump_chances(scores: Floats, alone: Floats) -> Floats:
    """Turn each span's score into the chance of that jump, for a reading that is at its start.

    Returns the chance of stepping on instead. A note of one frame may be played at any stop.
    """
    onward, stepping = np.logaddexp(0, alone), np.ones_like(alone)
    for frame in reversed(range(scores.shape[1] - 1)):
        jumps, step = scores[:, frame, frame + 1 :], onward[:, frame + 1]
        jumps += onward[:, frame + 1 :]
        best = np.maximum(jumps.max(1), step)
        jumps -= best[:, None]
        np.exp(np.maximum(jumps, _NEGLIGIBLE, out=jumps), out=jumps)
        step = np.exp(np.maximum(step - best, _NEGLIGIBLE))
        total = jumps.sum(1) + step
        jumps /= total[:, None]
        stepping[:, frame] = step / total
        onward[:, frame] += best + np.log(total)
    return np.asarray(stepping)


def _visits(jumps: Floats, stepping: Floats) -> Floats:
    """The chance that a reading stops at each frame, which it does unless a note spans it."""
    visits = np.zeros_like(stepping)
    visits[:, 0] = 1
    for frame in range(visits.shape[1] - 1):
        visits[:, frame + 1 :] += visits[:, frame, None] * jumps[:, frame, frame + 1 :]
        visits[:, frame + 1] += visits[:, frame] * stepping[:, frame]
    return visits
