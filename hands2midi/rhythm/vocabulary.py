"""What the music model can say about time. Changing any list here means training it again.

The model counts in plain meters, whose beat is a quarter or a dotted quarter: 3/8 and 3/2 are 3/4
to it, and 6/4 and 6/16 are 6/8. The size of the printed values is a separate answer.
"""

from enum import IntEnum
from fractions import Fraction

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.music_model.stroke_features import gaps_s, on_circles
from hands2midi.music_model.strokes import Strokes
from hands2midi.rhythm.meter import EIGHTH, QUARTER, Meter

UNKNOWN = -1
METERS = (*(Meter(n, 4) for n in (2, 3, 4, 5, 7)), *(Meter(n, 8) for n in (6, 9, 12)))
# Printed lengths over plain ones. The last stands for 4/4 that is printed as 2/2.
SIZES = (Fraction(1, 4), Fraction(1, 2), Fraction(1), Fraction(2), Fraction(1))
CUT_TIME = len(SIZES) - 1
# The length of a quarter, in fifths of a doubling from 0.13 to 3.6 seconds.
QUARTERS_S = 0.13 * 2 ** (np.arange(25) / 5)


class Role(IntEnum):
    """What a played note is on the page."""

    MAIN = 0
    GRACE = 1
    # The notes of a trill, mordent or turn, besides the one that carries the sign.
    ORNAMENT = 2
    SLIP = 3


class Reach(IntEnum):
    """Where a note ends, against the next strike of its hand."""

    SHORT = 0
    UP_TO_NEXT = 1
    BEYOND = 2


def _divided(length: int, *parts: int) -> Ints:
    return np.unique(np.concatenate([np.arange(0, length, length // n) for n in parts]))


def _quarters(fractions: str) -> Ints:
    return np.array([int(QUARTER * Fraction(word)) for word in fractions.split()])


# The places within a beat; the model lists those of a simple beat first.
SIMPLE_PLACES = _divided(QUARTER, 16, 12, 5, 7)
COMPOUND_PLACES = _divided(3 * EIGHTH, 24, 18)
# From one stroke to the next. Two more classes follow: any other step, and a stroke out of time.
STEPS = _quarters(
    "0 1/24 1/16 1/12 1/8 1/7 1/6 3/16 1/5 1/4 1/3 3/8 1/2 2/3 3/4 5/6 7/8 1 5/4 4/3 3/2 7/4 2 "
    "5/2 3 7/2 4 9/2 5 6"
)
OTHER_STEP, OUT_OF_TIME = len(STEPS), len(STEPS) + 1
# Written lengths. One more class follows, for any other.
LENGTHS = _quarters(
    "1/16 1/12 1/8 1/7 1/6 1/5 1/4 1/3 3/8 1/2 2/3 3/4 7/8 1 5/4 4/3 3/2 7/4 2 9/4 5/2 3 7/2 4 "
    "9/2 5 6 8"
)
# Where each meter's beats start in the model's list of all beats.
FIRST_BEATS = np.cumsum([0, *(meter.length // meter.beat for meter in METERS)])


def plain(meter: Meter) -> tuple[int, int] | None:
    """The plain meter and the size that a signature is written in, as indices, if it has any."""
    if meter == Meter(2, 2):
        return METERS.index(Meter(4, 4)), CUT_TIME
    if meter == Meter(4, 8):
        meter = Meter(2, 4)
    for index, known in enumerate(METERS):
        if known.count == meter.count and (size := Fraction(known.unit, meter.unit)) in SIZES:
            return index, SIZES.index(size)
    return None


def index_in(values: Ints, ticks: Ints, otherwise: int) -> Ints:
    """Where each tick stands among sorted values."""
    found = values.searchsorted(ticks).clip(0, len(values) - 1)
    return np.where(values[found] == ticks, found, otherwise)


def told(strokes: Strokes, meter: Ints, quarter_s: Floats, swing: Ints) -> Floats:
    """The model's hints, a row per stroke: a meter or UNKNOWN, a tempo or NaN, and swing as 1,
    straight as -1 or 0."""
    known = ~np.isnan(quarter_s)
    pace = np.log(np.where(known, quarter_s, 1))
    before, after = (np.log(gaps) - pace for gaps in gaps_s(strokes))
    timing = np.column_stack([*on_circles(before + 1), *on_circles(after + 1), pace + 0.5, known])
    meters = meter[:, None] == np.arange(len(METERS))
    return np.column_stack([timing * known[:, None], 2 * meters, swing]).astype(np.float32)


# The model's answers, with the number of choices in each.
ABOUT_STROKES = {
    "step": OUT_OF_TIME + 1,
    "simple_place": len(SIMPLE_PLACES),
    "compound_place": len(COMPOUND_PLACES),
    "beat": int(FIRST_BEATS[-1]),
    "meter_and_tempo": len(METERS) * len(QUARTERS_S),
    "size": len(SIZES),
    "swing": 2,
}
ABOUT_NOTES = {
    "role": len(Role),
    "length": len(LENGTHS) + 1,
    "reach": len(Reach),
    "voice": 2,
}
