"""Count a piece otherwise than it is printed, as a rival reading or a user's hint would.

The model learns from these to tell a pulse that fits from one that does not, and to follow either.
"""

from fractions import Fraction

import numpy as np
from corpus.piece import Piece
from numpy.random import Generator

from hands2midi.rhythm.meter import Meter
from hands2midi.rhythm.vocabulary import BAR_TICKS, BEAT_TICKS, BEATS_IN, METERS, UNKNOWN

# For each meter: those that it is taken for, each with the factor for its values. The commonest
# mistakes are listed more than once.
_RIVALS = {
    "3/4": "6/8*1/2 6/8*1/2 6/8*1 12/8*1/2 12/8*1 9/8*3/2 9/8*1/2 3/4*2 3/4*1/2 4/4*1 4/4*1 4/4*2 "
    "4/4*4/3 4/4*1/2 5/4*1",
    "4/4": "4/4*2 4/4*2 4/4*2 4/4*2 4/4*1/2 4/4*1/2 4/4*1/2 4/4*1/2 3/4*1 3/4*1 3/4*2 3/4*3/4 "
    "12/8*3/2 6/8*3/4 6/8*1 6/8*3/2 5/4*1 7/4*1",
    "5/4": "4/4*1 4/4*1 3/4*1 4/4*1/2 6/8*1/2 7/4*1 5/4*2",
    "7/4": "4/4*1 4/4*1/2 4/4*1/2 3/4*1 6/8*1/2 5/4*1",
    "6/8": "3/4*2 3/4*2 3/4*2 3/4*1 3/4*1 12/8*1 12/8*1 4/4*4/3 4/4*2/3 4/4*1 9/8*1 6/8*2",
    "9/8": "3/4*2 3/4*2 3/4*2/3 3/4*2/3 6/8*1 12/8*1 4/4*2/3",
    "12/8": "6/8*1 6/8*1 6/8*1 4/4*2/3 4/4*2/3 4/4*4/3 3/4*2 3/4*1 9/8*1",
}


def recounted(written: Piece, rng: Generator) -> tuple[Piece, bool]:
    """A piece in one meter, under a rival pulse; and whether its bar lines follow from the true."""
    old = METERS[written["meter"][0]]
    name, factor = rng.choice(_RIVALS[str(old)].split()).split("*")
    new, by = Meter.parse(name), Fraction(factor)
    bars = old.length * by / new.length
    piece = written.copy()
    # Bars are counted from the start of the piece, so that joined ones pair up as a reader would.
    place = (piece["start"] - piece["place"]) // old.length * old.length + piece["place"]
    piece["place"] = place * by.numerator // by.denominator % new.length
    for column in ("start", "length"):
        piece[column] = piece[column] * by.numerator // by.denominator
    piece["meter"], piece["size"], piece["swung"] = METERS.index(new), UNKNOWN, False
    if old.length * by % new.beat:
        piece["place"] = UNKNOWN
    return piece, 1 in (bars.numerator, bars.denominator)


def shifted(written: Piece, rng: Generator) -> Piece:
    """A piece in one meter with its bar lines on another beat, most often the middle one."""
    piece, meter = written.copy(), written["meter"][0]
    beats = BEATS_IN[meter]
    by = beats // 2 if beats % 2 == 0 and rng.random() < 0.6 else rng.integers(1, beats)
    piece["place"] = np.mod(piece["place"] + by * BEAT_TICKS[meter], BAR_TICKS[meter])
    return piece
