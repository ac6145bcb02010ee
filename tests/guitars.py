"""Notes for a guitar."""

import numpy as np

from hands2midi import Notes
from hands2midi.fingering.fretted.instruments import PRESETS

GUITAR = PRESETS["guitar"]


def shape(text):
    """A chord box's frets, from the low string."""
    return np.array([-1 if fret == "x" else int(fret) for fret in reversed(text)])


def chord(text):
    pitches = (GUITAR.tuning + shape(text))[shape(text) >= 0][::-1]
    return Notes.of(np.zeros(len(pitches)), 1, pitches)


def line(pitches, gap_s=0.3, **columns):
    onset = np.arange(len(pitches)) * gap_s
    return Notes.of(onset, onset + gap_s, pitches, **columns)
