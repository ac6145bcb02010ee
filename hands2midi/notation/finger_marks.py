"""Which fingers an editor would print: those that a reader could not foresee."""

from itertools import pairwise

import numpy as np

from hands2midi.arrays import Bools
from hands2midi.fingering.grips import chord_numbers
from hands2midi.notation.model import Bar
from hands2midi.notes import LEFT, RIGHT, Notes
from hands2midi.smoothing import runs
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
        # A chord has all its fingers or none, and needs none if it was just played so.
        chord = chord_numbers(own)
        grips = [set(stroke[start:stop].tolist()) for start, stop in runs(chord)]
        again = np.array([False, *(len(b) > 1 and a == b for a, b in pairwise(grips))])
        shown[rows] = ((np.bincount(chord, shown[rows]) > 0) & ~again[: len(grips)])[chord]
    return shown


def settle_chord_fingers(bars: list[Bar]) -> None:
    """Where only some of a chord's fingers are known, a reader could not tell whose they are.

    Only the outer note's stays, since a lone digit is taken for that one.
    """
    for bar in bars:
        for staff, measure in enumerate(bar.measures):
            for number, voice in enumerate(measure.voices):
                below = number > 0 or (staff > 0 and len(measure.voices) == 1)
                for item in (item for item in voice if not all(head.finger for head in item.heads)):
                    for head in item.heads[1:] if below else item.heads[:-1]:
                        head.finger = 0
