"""Which fingers an editor would print: those that a reader could not foresee."""

import numpy as np

from hands2midi.arrays import Bools
from hands2midi.notes import LEFT, RIGHT, Notes
from hands2midi.vision.keyboard.geometry import key_centre

# After a rest this long, the hand may be anywhere.
_REST_S = 0.8
# In white keys: a finger that is further than this from its place has left the position.
_IN_POSITION = 0.7


def unforeseeable(notes: Notes) -> Bools:
    """Entries, crossings, stretches and changes of finger, in notes that are sorted by onset."""
    shown = np.ones(len(notes), bool)
    for hand, outward in ((RIGHT, 1), (LEFT, -1)):
        own = notes[rows := np.flatnonzero(notes.hand == hand)]
        # In a five-finger position, each finger lies one key beyond the last.
        position = outward * key_centre(own.pitch) - own.finger
        rested = own.onset[1:] - np.maximum.accumulate(own.offset)[:-1] > _REST_S
        moved = (np.abs(np.diff(position)) > _IN_POSITION) | rested | (own.finger[:-1] == 0)
        # A figure that is merely repeated needs its fingers once.
        stroke = 6 * own.pitch + own.finger
        for period in (2, 3, 4):
            same = stroke[period:] == stroke[:-period]
            moved[period:] &= ~(same[1:] & same[:-1]) | rested[period:]
        shown[rows[1:]] = moved
    return shown
