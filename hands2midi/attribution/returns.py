"""Music that comes back is played by the same hand. No bars are needed to find it."""

from collections.abc import Iterator

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.music_model.neighbours import STEPS, Neighbours
from hands2midi.notes import Notes

# A neighbour counts less toward a note's surroundings, by a factor of e for every so many notes.
_FADE = 6.0
# Neighbours are before, with or after a note. Those this close are with it.
_WITH_S = 0.05
# In semitones: wider intervals are not told apart.
_WIDEST = 36
# Two strikes of a key count less for each other, by e, for this much of surroundings that differ.
_UNLIKE = 0.1
# A key's strikes are compared in runs of up to this many, which bounds the time.
_COMPARED = 400


def _surroundings(notes: Notes) -> Floats:
    """A unit vector for each note, of the intervals to its neighbours."""
    near, intervals = Neighbours.of(notes), 2 * _WIDEST + 1
    when = np.digitize(near.lag_s, [-_WITH_S, _WITH_S]) + 3 * np.arange(len(notes))[:, None]
    cells = when * intervals + near.interval.clip(-_WIDEST, _WIDEST) + _WIDEST
    weights = near.exists * np.exp(-np.abs(STEPS) / _FADE)
    weights = weights / weights.sum(axis=1, keepdims=True).clip(1e-6)
    shares = np.bincount(cells.ravel(), weights.ravel(), 3 * intervals * len(notes))
    return np.sqrt(shares, dtype=np.float32).reshape(len(notes), 3 * intervals)


def _likenesses(notes: Notes) -> Iterator[tuple[Ints, Floats]]:
    """The rows of one key, and how nearly each two of them are the same note of the same music."""
    surroundings = _surroundings(notes)
    for pitch in np.unique(notes.pitch):
        strikes = np.flatnonzero(notes.pitch == pitch)
        for rows in np.array_split(strikes, -(-len(strikes) // _COMPARED)):
            own = surroundings[rows]
            likeness = np.exp((own @ own.T - 1) / _UNLIKE)
            np.fill_diagonal(likeness, 1)
            yield rows, likeness


def over_returns(
    notes: Notes, odds: Floats, *, known: Floats | float = 1, doubt: float = 0
) -> Floats:
    """Each note's mean of the `odds` that are `known` among its returns, itself included.

    `doubt` counts as so many returns that have no leaning. `notes` are in playing order.
    """
    means, known = np.zeros(len(notes)), known * np.ones(len(notes))
    for rows, likeness in _likenesses(notes):
        total, count = (likeness @ np.column_stack([(known * odds)[rows], known[rows]])).T
        means[rows] = total / (count + doubt)
    return means
