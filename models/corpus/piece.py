"""A written piece as one table, so that it can be cut, joined and rearranged like any array."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from hands2midi.rhythm.vocabulary import UNKNOWN

# Rows of NOTE, by `start`.
type Piece = NDArray[np.void]
# Marks a singer's notes in the column `right`, until they are given to a hand or dropped.
SUNG = 2


class Pedal(IntEnum):
    """What the sustain pedal does as a note is struck."""

    UP = 0
    HELD = 1
    CHANGED = 2


# Times are ticks of the plain meter. Whole numbers are UNKNOWN where the source does not tell.
NOTE = np.dtype(
    [
        ("start", "i8"),
        ("place", "i8"),  # In the bar.
        ("length", "i8"),
        ("length_trust", "f4"),  # From 0 to 1: sequenced files only hint at written lengths.
        ("pitch", "i8"),
        ("right", "i1"),
        ("lower_voice", "i1"),
        ("role", "i1"),
        ("meter", "i1"),
        ("size", "i1"),
        ("key", "i1"),  # Sharps, modulo 12.
        ("staccato", "i1"),
        ("accent", "?"),
        ("fermata", "?"),
        ("trill", "?"),  # Or a mordent, or a turn.
        ("finger", "i1"),  # Zero where none is printed.
        ("swung", "?"),
        # How the source plays it: zero where it does not.
        ("nudge", "f4"),  # Ticks by which it is struck late.
        ("hold", "f4"),
        ("velocity", "f4"),
        ("pedal", "i1"),
        ("quarter_s", "f4"),  # From this note to the next start.
        ("wait_s", "f4"),  # Time that stands still before this note.
    ]
)


def blank(count: int) -> Piece:
    """Main notes of which nothing else is known."""
    piece = np.zeros(count, NOTE)
    for name in ("right", "lower_voice", "meter", "size", "key", "staccato"):
        piece[name] = UNKNOWN
    return piece


def in_order(piece: Piece) -> Piece:
    return piece[np.lexsort((piece["pitch"], piece["start"]))]
