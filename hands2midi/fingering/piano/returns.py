"""A passage that comes back gets the same fingers."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hands2midi.arrays import Floats
from hands2midi.fingering.grips import chord_numbers
from hands2midi.notes import Notes

# Two notes are the same place in a passage if so many notes on each side of them are alike.
_AROUND = 4


def pooled(notes: Notes, chances: Floats) -> Floats:
    """Give each note the chances that all its returns agree on. A finger that one of them has been
    given holds for the others, unless they have their own."""
    joined = np.diff(chord_numbers(notes), prepend=-1) == 0
    strokes = np.pad(2 * notes.pitch + joined, _AROUND, constant_values=-99)
    windows = sliding_window_view(strokes, 2 * _AROUND + 1)
    _, place, returns = np.unique(windows, axis=0, return_inverse=True, return_counts=True)
    place = place.ravel()
    weight = np.where(notes.finger > 0, 100.0 * returns[place], 1.0)
    totals = np.zeros((len(returns), 5))
    np.add.at(totals, place, weight[:, None] * np.log(chances + 1e-4))
    shared = np.exp(totals / np.bincount(place, weight)[:, None])[place]
    return np.where(notes.finger[:, None] > 0, chances, shared / shared.sum(1, keepdims=True))
