"""How far apart each pair of fingers can lie on a keyboard, in semitones."""

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.fingering.profile import USUAL_LENGTHS_MM, USUAL_SPAN_MM, Hand

# The least practical, comfortable and relaxed span, then the greatest relaxed, comfortable and
# practical one, as measured by Parncutt et al. (1997). Below 0, the thumb has passed under.
SPANS = {
    (0, 1): (-5, -3, 1, 5, 8, 10), (0, 2): (-4, -2, 3, 7, 10, 12), (0, 3): (-3, -1, 5, 9, 12, 14),
    (0, 4): (-1, 1, 7, 10, 13, 15), (1, 2): (1, 1, 1, 2, 3, 5), (1, 3): (1, 1, 3, 4, 5, 7),
    (1, 4): (2, 2, 5, 6, 8, 10), (2, 3): (1, 1, 1, 2, 2, 4), (2, 4): (1, 1, 3, 4, 5, 7),
    (3, 4): (1, 1, 1, 2, 3, 5),
}  # fmt: skip
# What the tips themselves take of a hand's span.
_TIPS_MM = 40


def size(hand: Hand) -> Floats:
    """For each pair of fingers, this hand's stretch over that of the usual hand."""
    share = hand.span_mm / USUAL_SPAN_MM
    own = np.divide(hand.lengths_mm, USUAL_LENGTHS_MM) / share * (1 - np.array(hand.stiffness) / 3)
    pairs = (own[:, None] + own) / 2
    pairs[0, 4] = pairs[4, 0] = 1  # Thumb to little finger is the measured span itself.
    return np.asarray(pairs * (hand.span_mm - _TIPS_MM) / (USUAL_SPAN_MM - _TIPS_MM))


def reaches(hand: Hand) -> Floats:
    """The widest interval of each pair of fingers. One finger covers two neighbouring keys."""
    widest = np.zeros((5, 5))
    for (low, high), spans in SPANS.items():
        widest[low, high] = widest[high, low] = spans[-1]
    return np.asarray(np.maximum(widest * size(hand), 2))


def reach(hand: Hand) -> int:
    """The widest interval that the hand can strike."""
    return int(reaches(hand)[np.ix_(hand.fingers, hand.fingers)].max(initial=0) + 1e-6)
