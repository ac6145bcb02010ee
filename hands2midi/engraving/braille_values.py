"""Value signs. In braille a whole note is also a 16th, a half a 32nd, and so on.

A reader tells which is meant by what fills the bar. Where two readings do, signs settle it
(Music Braille Code 2015, 2.4).
"""

from collections import Counter
from fractions import Fraction

from hands2midi.notation.model import Bar, Item
from hands2midi.rhythm.meter import EIGHTH, WHOLE

LARGER = "^<1"
SMALLER = ",<1"


def value_signs(voice: list[Item], bar: Bar) -> list[str]:
    """For each item of a voice, the sign that stands before it, or an empty one."""
    if not _is_ambiguous(voice, bar):
        return ["" for _ in voice]
    kinds = [SMALLER if _is_small(item) else LARGER for item in voice]
    return [kind if kind != last else "" for last, kind in zip(["", *kinds], kinds, strict=False)]


def _is_small(item: Item) -> bool:
    return item.value < EIGHTH


def _is_ambiguous(voice: list[Item], bar: Bar) -> bool:
    if voice[0].fills_bar:
        return False
    if (
        bar.length != bar.meter.length
    ):  # A pickup has no length to go by, and is read in the larger values.
        return any(map(_is_small, voice))
    # By their length so far, how many readings there are.
    readings = Counter({Fraction(0): 1})
    for item in voice:
        longer: Counter[Fraction] = Counter()
        for length in _lengths(item):
            longer.update({s + length: n for s, n in readings.items() if s + length <= bar.length})
        readings = longer
    return readings[Fraction(bar.length)] > 1


def _lengths(item: Item) -> list[Fraction]:
    """How long an item is, and how long its shape could also be."""
    length = Fraction(item.length)
    if item.value > WHOLE:
        return [length]
    return [length, 16 * length if _is_small(item) else length / 16]
