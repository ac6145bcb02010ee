"""Sort each note's neighbours into kinds, by where, when and how they are played."""

import numpy as np

from hands2midi.arrays import Ints
from hands2midi.music_model.neighbours import Neighbours
from hands2midi.music_model.strokes import CHORD_S
from hands2midi.notes import Notes

# Semitones count one by one as far as a hand can stretch.
_WIDER = np.array([16.5, 19.5, 23.5, 24.5, 30.5])
_INTERVAL_EDGES = np.concatenate([-_WIDER[::-1], np.arange(-14.5, 15), _WIDER])
_LAG_EDGES_S = np.array([-1, -0.5, -0.25, -0.12, -CHORD_S, CHORD_S, 0.12, 0.25, 0.5, 1])
_LONGER_EDGES = np.log([0.35, 0.7, 1.4, 2.8])
_LOUDER_EDGES = np.array([-15, -5, 5, 15])
_TIMINGS = 2 * (len(_LAG_EDGES_S) + 1)
# How many kinds there are of the two descriptions. Kind 0 lies past an end of the take.
KINDS = (
    1 + _TIMINGS * (len(_INTERVAL_EDGES) + 1),
    1 + _TIMINGS * (len(_LONGER_EDGES) + 1) * (len(_LOUDER_EDGES) + 1),
)


def pair_kinds(notes: Notes) -> Ints:
    """Shaped (note, step, description): by interval, and by touch. `notes` are in playing order."""
    duration_s, others, exists, lag_s, interval, overlapping = Neighbours.of(notes)
    timing = 2 * _LAG_EDGES_S.searchsorted(lag_s) + overlapping
    width = _INTERVAL_EDGES.searchsorted(interval)
    longer = _LONGER_EDGES.searchsorted(np.log(duration_s[others] / duration_s[:, None]))
    louder = _LOUDER_EDGES.searchsorted(notes.velocity[others] - notes.velocity[:, None])
    touch = longer * (len(_LOUDER_EDGES) + 1) + louder
    kinds: Ints = 1 + timing[..., None] + _TIMINGS * np.stack([width, touch], axis=-1)
    return np.where(exists[..., None], kinds, 0)
