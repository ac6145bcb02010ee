"""Use the picture to check notes that were only heard: no key goes down without a hand."""

import numpy as np

from hands2midi.arrays import Bools, Ints
from hands2midi.attribution.stages import hand_distances
from hands2midi.notes import Notes
from hands2midi.vision.tracking.tracks import Tracks

# In white keys from the nearest fingertip.
_OUT_OF_REACH, _AT_THE_KEY = 2.5, 0.7
_TOGETHER_S = 0.08


def vetted(notes: Notes, tracks: Tracks) -> tuple[Ints, Bools]:
    """Return each note's pitch, moved by an octave if a hand is there instead, and which to keep.

    A note is doubted only while both hands are seen, and only if its key is in view.
    """
    time_s, pitch = tracks.sync.to_video(notes.onset), notes.pitch.copy()
    key = notes.pitch + tracks.sync.transpose
    distances = hand_distances(tracks, time_s, key)
    kept = np.isinf(distances).any(0) | (distances.min(0) < _OUT_OF_REACH)
    kept |= ~tracks.calibration.shows(key)
    for shift in (-12, 12):
        other = (key + shift).clip(0, 127)
        there = (
            hand_distances(tracks, time_s, other).min(0) < _AT_THE_KEY
        ) & tracks.calibration.shows(other)
        for row in np.flatnonzero(~kept & there):
            beside = pitch[kept & (abs(notes.onset - notes.onset[row]) < _TOGETHER_S)]
            # An overtone of a note that was heard is a ghost, and no other note in disguise.
            if not np.isin(notes.pitch[row] - beside, (-shift, 12, 19, 24)).any():
                pitch[row], kept[row] = notes.pitch[row] + shift, True
    return pitch, kept
