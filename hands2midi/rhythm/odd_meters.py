"""Count five or seven between bass notes, since the music model has heard few such pieces."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hands2midi.arrays import Floats, Ints
from hands2midi.rhythm.hints import Hints
from hands2midi.rhythm.meter import EIGHTH, QUARTER, Meter

# A bass note is the lowest of so many strokes on either side.
_REACH = 3
# Fewer bars prove nothing, and a quicker five is a quintuplet.
_FEWEST_BARS, _SHORTEST_BAR_S = 6, 0.9
_EVEN_COUNTS = (2, 3, 4, 6, 8, 9, 12, 16)
# How much better the strokes must fit the odd count, as a mean cosine.
_CLEARLY = 0.25
_SLOWEST_EIGHTH_S = 0.3


def with_odd_meter(hints: Hints, time_s: Floats, lowest: Ints) -> Hints:
    """Add the meter and tempo that the bass spells out, unless the user has given either."""
    if hints.meter or hints.meters or hints.bpm or hints.taps_s:
        return hints
    if not (counted := odd_count(time_s, lowest)):
        return hints
    count, pulse_s = counted
    unit, beat = (8, EIGHTH) if pulse_s < _SLOWEST_EIGHTH_S else (4, QUARTER)
    return replace(hints, meter=Meter(count, unit), bpm=60 / pulse_s, beat=beat)


def odd_count(time_s: Floats, lowest: Ints) -> tuple[int, float] | None:
    """Five or seven, if that many pulses lie between bass notes, and the seconds of a pulse.

    `lowest` has each stroke's lowest pitch.
    """
    around = sliding_window_view(np.pad(lowest, _REACH, "edge"), 2 * _REACH + 1)
    is_bass = (lowest == around.min(axis=1)) & (lowest < np.median(around, axis=1))
    bass_s = time_s[is_bass]
    if len(bass_s) <= _FEWEST_BARS or np.median(np.diff(bass_s)) < _SHORTEST_BAR_S:
        return None
    between_s = time_s[~is_bass & (time_s > bass_s[0]) & (time_s < bass_s[-1])]
    if len(between_s) < 2 * len(bass_s):
        return None
    angle = 2 * np.pi * np.interp(between_s, bass_s, np.arange(len(bass_s)))
    even = max(0, *(np.cos(count * angle).mean() for count in _EVEN_COUNTS))
    odd = {n: max(np.cos(n * angle).mean(), np.cos(2 * n * angle).mean()) for n in (5, 7)}
    best = max(odd, key=odd.__getitem__)
    return (best, float(np.median(np.diff(bass_s))) / best) if odd[best] > even + _CLEARLY else None
