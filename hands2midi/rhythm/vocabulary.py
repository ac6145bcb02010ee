"""What the music model can say about time. Changing any list here means training it again.

The model counts in plain meters, whose beat is a quarter or a dotted quarter: 3/8 and 3/2 are 3/4
to it, 6/4 and 6/16 are 6/8, and 2/4 and 2/2 are 4/4. So two readings differ in meter or tempo only
if they have other bars. The size of the printed values is a separate answer.
"""

from enum import IntEnum
from fractions import Fraction

import numpy as np

from hands2midi.arrays import Ints
from hands2midi.rhythm.meter import EIGHTH, QUARTER, Meter

UNKNOWN = -1
METERS = (*(Meter(n, 4) for n in (3, 4, 5, 7)), *(Meter(n, 8) for n in (6, 9, 12)))
# Of each meter: the ticks in its bar and in its beat, and the number of its beats.
BAR_TICKS = np.array([meter.length for meter in METERS])
BEAT_TICKS = np.array([meter.beat for meter in METERS])
BEATS_IN = BAR_TICKS // BEAT_TICKS
# Printed lengths over plain ones. The last stands for 4/4 that is printed as 2/2.
SIZES = (Fraction(1, 4), Fraction(1, 2), Fraction(1), Fraction(2), Fraction(1))
CUT_TIME = len(SIZES) - 1
TEMPOS_TO_A_DOUBLING = 5
# The length of a quarter, from 0.13 to 3.6 seconds.
QUARTERS_S = 0.13 * 2 ** (np.arange(25) / TEMPOS_TO_A_DOUBLING)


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


class Stress(IntEnum):
    """Where a stroke falls, whatever the meter."""

    DOWNBEAT = 0
    BEAT = 1
    BETWEEN = 2


def _divided(length: int, *parts: int) -> Ints:
    return np.unique(np.concatenate([np.arange(0, length, length // n) for n in parts]))


def _quarters(fractions: str) -> Ints:
    return np.array([int(QUARTER * Fraction(word)) for word in fractions.split()])


# The places within a beat; the model lists those of a simple beat first.
SIMPLE_PLACES = _divided(QUARTER, 16, 12, 5, 7)
COMPOUND_PLACES = _divided(3 * EIGHTH, 24, 18)
# From one stroke to the next. Three more classes follow: any other step, a stroke out of time, and
# a jump in the count, after a bar of odd length or where the player starts again.
STEPS = _quarters(
    "0 1/24 1/16 1/12 1/8 1/7 1/6 3/16 1/5 1/4 2/7 1/3 3/8 2/5 1/2 2/3 3/4 5/6 7/8 1 5/4 4/3 3/2 "
    "7/4 2 5/2 3 7/2 4 9/2 5 6 7 8"
)
OTHER_STEP = len(STEPS)
OUT_OF_TIME = OTHER_STEP + 1
JUMP = OUT_OF_TIME + 1
# Written lengths. One more class follows, for any other.
LENGTHS = _quarters(
    "1/16 1/12 1/8 1/7 1/6 1/5 1/4 2/7 1/3 3/8 2/5 1/2 2/3 3/4 7/8 1 5/4 4/3 3/2 7/4 2 9/4 5/2 3 "
    "7/2 4 9/2 5 6 7 8 12"
)


def plain(meter: Meter) -> tuple[int, int] | None:
    """The plain meter and the size that a signature is written in, as indices, if it has any."""
    if meter == Meter(2, 2):
        return METERS.index(Meter(4, 4)), CUT_TIME
    if meter.count == 2:
        meter = Meter(4, 2 * meter.unit)
    for index, known in enumerate(METERS):
        if known.count == meter.count and (size := Fraction(known.unit, meter.unit)) in SIZES:
            return index, SIZES.index(size)
    return None


def index_in(values: Ints, ticks: Ints, otherwise: int) -> Ints:
    """Where each tick stands among sorted values."""
    found = values.searchsorted(ticks).clip(0, len(values) - 1)
    return np.where(values[found] == ticks, found, otherwise)


# The model's answers, with the number of choices in each.
ABOUT_MUSIC = {
    "meter_and_tempo": len(METERS) * len(QUARTERS_S),
    "stress": len(Stress),
    "swing": 2,
}
# These are given under a pulse, which is a meter and a tempo. The first says whether it fits.
ABOUT_STROKES = {
    "fit": 2,
    "step": JUMP + 1,
    "simple_place": len(SIMPLE_PLACES),
    "compound_place": len(COMPOUND_PLACES),
    "beat": max(BEATS_IN),
    "size": len(SIZES),
}
ABOUT_NOTES = {
    "role": len(Role),
    "length": len(LENGTHS) + 1,
    "reach": len(Reach),
    "voice": 2,
    "staccato": 2,
}
