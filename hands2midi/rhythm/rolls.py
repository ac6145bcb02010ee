"""Find the chords that are plainly rolled, so that the model can be shown them as chords.

A slow roll looks like a run to it, but a run does not stand alone with all its keys held.
"""

from itertools import pairwise

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.music_model.strokes import CHORD_S
from hands2midi.notes import LEFT, RIGHT, Notes

_LONGEST_STEP_S, _HELD_S, _FEWEST = 0.13, 0.3, 3
# The hand waits this many of the roll's steps before it and after it.
_ROOM = 3.0


def gathered_onsets(notes: Notes) -> Floats:
    """Each note's onset, or that of its roll. `notes` are sorted by onset."""
    onset = notes.onset.copy()
    for rows in _rolls(notes):
        first_s, last_s = notes.onset[rows[[0, -1]]]
        near = np.arange(*notes.onset.searchsorted([first_s - CHORD_S, last_s + CHORD_S]))
        others_s = notes.onset[np.setdiff1d(near, rows)]
        if not len(others_s):
            onset[rows] = (first_s + 2 * last_s) / 3
        elif np.ptp(others_s) <= CHORD_S:
            onset[rows] = others_s.mean()
    return onset


def _rolls(notes: Notes) -> list[Ints]:
    """Rising notes of both hands or, failing that, of one."""
    found: list[Ints] = []
    taken = np.zeros(len(notes), bool)
    for line in (np.arange(len(notes)), *(np.flatnonzero(notes.hand == h) for h in (LEFT, RIGHT))):
        gaps_s = np.diff(notes.onset[line], prepend=-np.inf, append=np.inf)
        edges = np.flatnonzero(gaps_s > _LONGEST_STEP_S)
        for start, stop in pairwise(edges.tolist()):
            rows = line[start:stop]
            if len(rows) < _FEWEST or taken[rows].any():
                continue
            steps_s, leaps = gaps_s[start + 1 : stop], np.diff(notes.pitch[rows])
            rises = ((leaps > 1) | (steps_s < CHORD_S / 2)).all() and steps_s.sum() > CHORD_S
            alone = min(gaps_s[start], gaps_s[stop]) > _ROOM * steps_s.max()
            if rises and alone and notes.offset[rows].min() > notes.onset[rows[-1]] + _HELD_S:
                found.append(rows)
                taken[rows] = True
    return found
