"""How each note stands to the notes that are played just before and after it."""

from typing import NamedTuple

import numpy as np

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.notes import Notes

NEIGHBOURS = 16
STEPS = (*range(-NEIGHBOURS, 0), *range(1, NEIGHBOURS + 1))


class Neighbours(NamedTuple):
    """`duration_s` has a value for each note. The rest are shaped (note, step)."""

    duration_s: Floats
    rows: Ints
    exists: Bools
    lag_s: Floats
    interval: Ints
    overlapping: Bools

    @classmethod
    def of(cls, notes: Notes) -> Neighbours:
        """`notes` are in playing order."""
        rows = np.arange(len(notes))[:, None] + STEPS
        exists, rows = (rows >= 0) & (rows < len(notes)), rows.clip(0, len(notes) - 1)
        duration_s = (notes.offset - notes.onset).clip(0.01, 20)
        lag_s = notes.onset[rows] - notes.onset[:, None]
        interval = notes.pitch[rows] - notes.pitch[:, None]
        overlap_s = np.minimum(lag_s + duration_s[rows], duration_s[:, None]) - np.maximum(lag_s, 0)
        return cls(duration_s, rows, exists, lag_s, interval, overlap_s > 0.05)
