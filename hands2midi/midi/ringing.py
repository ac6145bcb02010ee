"""How long notes ring under the pedal, and the pedal of notes that are written down so."""

from itertools import pairwise

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.notes import Notes

# So many notes that were struck in turn and end together were ended by the pedal, not by fingers.
_DAMPED_AT_ONCE = 3
# Ends this close are together.
_AT_ONCE_S = 0.03


def pedalled_s(offset_s: Floats, pedal_s: Floats) -> Floats:
    """When the damper falls on a key that comes up at each of these times."""
    if not len(pedal_s):
        return offset_s.copy()
    press = pedal_s[:, 0].searchsorted(offset_s) - 1
    return np.where(press >= 0, np.maximum(pedal_s[press, 1], offset_s), offset_s)


def sounding_until_s(notes: Notes, pedal_s: Floats) -> Floats:
    """When each note stops: with its key or the pedal, or when its key is struck again."""
    ends_s = pedalled_s(notes.offset, pedal_s)
    order = np.lexsort((notes.onset, notes.pitch))
    again = notes.pitch[order[1:]] == notes.pitch[order[:-1]]
    rows, later = order[:-1][again], order[1:][again]
    ends_s[rows] = np.minimum(ends_s[rows], np.maximum(notes.onset[later], notes.offset[rows]))
    return ends_s


def heard_pedal_s(notes: Notes) -> Floats:
    """The presses of the pedal that the notes' ends show; none if they end with their keys."""
    order = np.argsort(notes.offset, kind="stable")
    offset_s, onset_s = notes.offset[order], notes.onset[order]
    edges = np.flatnonzero(np.diff(offset_s, prepend=-np.inf, append=np.inf) > _AT_ONCE_S)
    presses_s, rung, lifted_s = [], 0, -np.inf
    for start, stop in pairwise(edges.tolist()):
        if stop - start < _DAMPED_AT_ONCE or offset_s[stop - 1] - offset_s[start] > 2 * _AT_ONCE_S:
            continue
        struck_s = np.sort(onset_s[start:stop])
        if 1 + (np.diff(struck_s) > 0.08).sum() >= _DAMPED_AT_ONCE:
            presses_s.append((max(struck_s[0], lifted_s), lifted_s := offset_s[stop - 1]))
            rung += stop - start
    return np.array(presses_s if rung > len(notes) / 4 else []).reshape(-1, 2)
