"""The link between performed and notated time, and what the user may settle about it."""

from dataclasses import dataclass

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.rhythm.meter import Meter


@dataclass(frozen=True, slots=True)
class Counting:
    """What is known beforehand. Lengths are in ticks; `bpm` counts `beat`, or the meter's own."""

    bpm: float | None = None
    beat: int | None = None
    meter: Meter | None = None
    pickup: int | None = None
    shortest: int | None = None


@dataclass(frozen=True, slots=True)
class Timing:
    """Each note's written onset, and the bars. `bar_lines` includes the end of the last bar.

    The first bar starts before tick 0 if it is a pickup. `release` is where each key came up, in
    unrounded ticks. `exact` timing comes from a notation program, and its lengths are meant.
    """

    onset: Ints
    release: Floats
    bar_lines: Ints
    meters: list[Meter]
    meter: Meter
    tick_s: float
    source: str
    exact: bool = False

    def bar_of(self, ticks: Ints) -> Ints:
        found = np.searchsorted(self.bar_lines, ticks, side="right") - 1
        return np.asarray(found.clip(0, len(self.meters) - 1))


def to_ticks(time_s: Floats, known_s: Floats, known_ticks: Floats | Ints, tick_s: float) -> Floats:
    """Interpolate between known moments, and go on in tempo outside them."""
    outside_s = time_s - time_s.clip(known_s[0], known_s[-1])
    return np.asarray(np.interp(time_s, known_s, known_ticks) + outside_s / tick_s)
