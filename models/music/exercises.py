"""Scales and broken chords, which everyone plays and no edition in the corpus prints."""

import numpy as np
from corpus.piece import Piece, blank, in_order
from numpy.random import Generator

from hands2midi.rhythm.meter import EIGHTH, QUARTER, SIXTEENTH, Meter
from hands2midi.rhythm.vocabulary import METERS, SIZES

_MAJOR = [0, 2, 4, 5, 7, 9, 11]
_MINOR = [0, 2, 3, 5, 7, 8, 11]
_FIGURES = (_MAJOR, _MAJOR, _MAJOR, _MINOR, [0, 4, 7], [0, 3, 7], [0, 2, 4, 7, 9], range(12))


def exercise(count: int, rng: Generator) -> Piece:
    """`count` steps up and down, for one hand or for both in octaves."""
    figure, octaves = np.array(_FIGURES[rng.integers(len(_FIGURES))]), rng.choice([1, 2, 2, 3, 4])
    ladder = np.append((figure + 12 * np.arange(octaves)[:, None]).ravel(), 12 * octaves)
    round_trip = np.r_[ladder, ladder[-2:0:-1]]
    pitch = np.resize(np.roll(round_trip, rng.choice([0, 0, 1 - len(ladder)])), count)
    step = rng.choice([QUARTER, EIGHTH, EIGHTH, SIXTEENTH])
    line = blank(count)
    line["start"], line["length"], line["length_trust"] = step * np.arange(count), step, 1
    line["place"] = line["start"] % (4 * QUARTER)
    line["meter"], line["size"] = METERS.index(Meter(4, 4)), SIZES.index(1)
    line["pitch"] = pitch + rng.integers(40, 82) - 6 * octaves
    line["quarter_s"], line["lower_voice"] = rng.uniform(0.4, 0.9), 0
    line["right"] = line["pitch"].mean() + rng.normal(0, 1.5) > 58
    if rng.random() < 0.7:
        return line
    left = line.copy()
    line["right"], left["right"] = 1, 0
    line["pitch"] += 6
    left["pitch"] -= 6
    return in_order(np.concatenate([left, line]))
