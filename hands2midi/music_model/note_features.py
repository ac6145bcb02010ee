"""Describe each note by its surroundings."""

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.music_model.neighbours import NEIGHBOURS, Neighbours
from hands2midi.music_model.strokes import CHORD_S
from hands2midi.notes import Notes

# Intervals in semitones, finest around the stretch at which one hand gives out.
_BIN_EDGES = np.array([-24.5, -16.5, -12.5, -11.5, -7.5, -4.5, -2.5, -0.5])
_BIN_EDGES = np.concatenate([_BIN_EDGES, -_BIN_EDGES[::-1]])
_BIN_OF_INTERVAL = np.searchsorted(_BIN_EDGES, np.arange(-127, 128))
_BINS = len(_BIN_EDGES) + 1


def describe_notes(notes: Notes) -> Floats:
    """Return a row of features for each note; `notes` must be in playing order."""
    count = len(notes)
    duration_s, others, exists, lag_s, interval, overlapping = Neighbours.of(notes)
    together = exists & (np.abs(lag_s) <= CHORD_S)
    apart = exists & ~together
    held = apart & overlapping
    nearness = np.exp(-np.abs(lag_s) / 0.3) * apart

    columns = [
        (notes.pitch - 62) / 14,
        np.isin(notes.pitch % 12, (1, 3, 6, 8, 10)),
        np.log(duration_s / 0.25),
    ]
    for step in (NEIGHBOURS - 2, NEIGHBOURS - 1, NEIGHBOURS, NEIGHBOURS + 1):
        columns += [
            interval[:, step] / 12,
            np.log(np.abs(lag_s[:, step]).clip(0, 5) + 0.02) / 2 + 1,
        ]
    louder = (notes.velocity[:, None] - notes.velocity[others]) / 15
    longer = np.log(duration_s[:, None] / duration_s[others])
    for near in (together, exists & (np.abs(lag_s) < 0.3), exists & (np.abs(lag_s) < 1.5), exists):
        total = near.sum(axis=1) + 1
        columns += [
            (interval * near).max(axis=1).clip(0) / 12,
            (interval * near).min(axis=1).clip(None, 0) / 12,
            (interval * near).sum(axis=1) / total / 12,
            (np.sign(interval) * near).sum(axis=1) / total * 2,
            (louder * near).sum(axis=1) / total,
            (longer * near).sum(axis=1) / total,
        ]
    cell = (np.arange(count)[:, None] * _BINS + _BIN_OF_INTERVAL[interval + 127]).ravel()
    histograms = [
        np.sqrt(np.bincount(cell, weight.ravel(), count * _BINS).reshape(count, _BINS))
        for weight in (together, held, nearness * (lag_s < 0), nearness * (lag_s > 0))
    ]
    # How the key is let go against the next strikes tells more of its value than its seconds do.
    later = np.where(apart & (lag_s > 0), lag_s, 5.0)
    columns += [
        np.log(duration_s / later.min(axis=1)).clip(-3, 3),
        np.log(duration_s / np.where(np.abs(interval) <= 5, later, 5.0).min(axis=1)).clip(-3, 3),
        np.log(np.where(interval == 0, later, 5.0).min(axis=1)),
        np.log1p((held & (lag_s > 0)).sum(axis=1)),
    ]
    columns += [notes.pitch % 12 == pitch_class for pitch_class in range(12)]
    return np.column_stack(columns + histograms).astype(np.float32)
