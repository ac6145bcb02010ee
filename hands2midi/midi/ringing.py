"""Notes as a transcriber writes them: not until the key comes up, but until the dampers fall."""

from itertools import pairwise

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.notes import Notes

# So many notes that were struck in turn and end together were ended by the pedal, not by fingers.
_DAMPED_AT_ONCE = 3
# Ends this close are together.
_AT_ONCE_S = 0.03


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
