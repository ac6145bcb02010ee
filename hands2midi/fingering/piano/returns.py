"""A passage, figure or chord that comes back gets the same fingers."""

from collections.abc import Hashable, Iterable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hands2midi.arrays import Floats, Ints
from hands2midi.fingering.grips import chord_numbers
from hands2midi.notes import Notes
from hands2midi.smoothing import runs

# Two notes are the same place in a passage if so many notes on each side of them are alike.
_PASSAGE = 4
# For a figure, so many will do.
_FIGURE = 2
# A figure or a chord must come back within this time, which is a few bars.
_SOON_S = 8.0
# Editors finger a pair of notes anew in one return of three, to play it legato.
_SMALLEST_CHORD = 3


def _surroundings(notes: Notes, around: int) -> Ints:
    joined = np.diff(chord_numbers(notes), prepend=-1) == 0
    strokes = np.pad(2 * notes.pitch + joined, around, constant_values=-99)
    return sliding_window_view(strokes, 2 * around + 1)


def _figures(notes: Notes) -> Iterator[tuple[int, Hashable]]:
    """A key that is merely struck again is no figure: its fingers may change."""
    windows = _surroundings(notes, _FIGURE)
    for row in np.flatnonzero(np.ptp(windows, axis=1) > 0).tolist():
        yield row, windows[row].tobytes()


def _chords(notes: Notes) -> Iterator[tuple[int, Hashable]]:
    for first, stop in runs(chord_numbers(notes)):
        if stop - first >= _SMALLEST_CHORD:
            keys = notes.pitch[first:stop].tobytes()
            yield from ((row, (keys, row - first)) for row in range(first, stop))


def _numbered(notes: Notes, named: Iterable[tuple[int, Hashable]]) -> Ints:
    """Give a row the number of the last one of its name, if that was not long ago."""
    numbers, last = np.arange(len(notes)), dict[Hashable, int]()
    for row, name in named:
        if name in last and notes.onset[row] - notes.onset[last[name]] < _SOON_S:
            numbers[row] = numbers[last[name]]
        last[name] = row
    return numbers


def returns(notes: Notes) -> Ints:
    """Number one hand's notes from 0, so that the returns of a note share a number."""
    passages = np.unique(_surroundings(notes, _PASSAGE), axis=0, return_inverse=True)[1].ravel()
    kinds = (passages, _numbered(notes, _figures(notes)), _numbered(notes, _chords(notes)))
    numbers, before = np.arange(len(notes)), np.zeros(0, int)
    while not np.array_equal(numbers, before):
        before = numbers
        for kind in kinds:
            least = np.full(len(notes), len(notes))
            np.minimum.at(least, kind, numbers)
            numbers = least[kind]
    return np.unique(numbers, return_inverse=True)[1]


def pooled(notes: Notes, chances: Floats, place: Ints) -> Floats:
    """Give each note the chances that all in its `place` agree on. A finger that one of them has
    been given holds for the others, unless they have their own."""
    weight = np.where(notes.finger > 0, 100.0 * np.bincount(place)[place], 1.0)
    totals = np.zeros((place.max() + 1, 5))
    np.add.at(totals, place, weight[:, None] * np.log(chances + 1e-4))
    shared = np.exp(totals / np.bincount(place, weight)[:, None])[place]
    return np.where(notes.finger[:, None] > 0, chances, shared / shared.sum(1, keepdims=True))
