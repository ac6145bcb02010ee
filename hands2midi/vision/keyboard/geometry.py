"""The shape of a piano keyboard, in white-key widths (23.5 mm)."""

import numpy as np
from numpy.typing import ArrayLike

from hands2midi.arrays import Bools, Floats, Ints

# The visible part of a white key is about 146 mm long; a black key is 95 by 13.7 mm.
KEY_DEPTH = 6.2
BLACK_DEPTH = 0.65
BLACK_WIDTH = 0.58
# A black key stands 12 mm above the white ones.
BLACK_HEIGHT = 0.5
MIDDLE_C = 60

# The middle of each key from the left edge of C. Black keys lean away from their group's middle,
# which leaves the white keys between them equally wide at the back.
_CENTRES = np.array([0.5, 0.9, 1.5, 2.1, 2.5, 3.5, 3.85, 4.5, 5.0, 5.5, 6.15, 6.5])
_WHITE_CLASSES = np.array([0, 2, 4, 5, 7, 9, 11])

# Lowest and highest key of the keyboards that are sold, by number of keys.
STANDARD_RANGES = {
    25: (48, 72),
    32: (41, 72),
    37: (48, 84),
    49: (36, 84),
    61: (36, 96),
    73: (28, 100),
    76: (28, 103),
    88: (21, 108),
}


def is_black(pitch: ArrayLike) -> Bools:
    """Whether each pitch is a black key."""
    return np.isin(np.asarray(pitch) % 12, _WHITE_CLASSES, invert=True)


def key_centre(pitch: ArrayLike) -> Floats:
    """The middle of each key, in white keys from the left edge of MIDI note 0."""
    octave, step = np.divmod(pitch, 12)
    return np.asarray(7 * octave + _CENTRES[step])


def white_pitch(index: ArrayLike) -> Ints:
    """The pitch of the white key whose left edge is `index` white keys from MIDI note 0."""
    octave, step = np.divmod(index, 7)
    return np.asarray(12 * octave + _WHITE_CLASSES[step])


def black_pitches(low_x: float, high_x: float) -> Ints:
    """The black keys whose middles lie between two places."""
    pitches = np.arange(12 * int(low_x // 7), 12 * int(high_x // 7 + 1))
    centres = key_centre(pitches)
    return pitches[is_black(pitches) & (centres >= low_x) & (centres <= high_x)]


def reflected(pitch: int) -> int:
    """The key that a mirror standing on D4 shows in this one's place."""
    return 124 - pitch
