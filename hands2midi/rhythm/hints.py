"""What the user says about time. The reader obeys all of it."""

from dataclasses import dataclass

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.rhythm.meter import Meter

# A hint's moment is that of a note, which may be the last of its chord or roll.
NEAR_S, _ROLL_S = 0.04, 0.3
# Values are doubled or halved by at most this factor in all; beyond it, none could be written.
MOST_SCALED = 8


@dataclass(frozen=True, slots=True, kw_only=True)
class Hints:
    """Lengths are in ticks; `bpm` counts `beat`, or else the meter's own beat."""

    bpm: float | None = None
    beat: int | None = None
    meter: Meter | None = None
    pickup: int | None = None
    shortest: int | None = None
    swing: bool | None = None
    # The moments of notes that start a bar, and of those that start a piece.
    bars_s: tuple[float, ...] = ()
    pieces_s: tuple[float, ...] = ()
    # From a moment to the end of its piece: a meter, and a factor for all values.
    meters: tuple[tuple[float, Meter], ...] = ()
    factors: tuple[tuple[float, float], ...] = ()
    # Beats that were tapped along with the take.
    taps_s: tuple[float, ...] = ()

    def bars_in(self, time_s: Floats) -> Ints:
        """Which of these sorted moments start a bar. A new meter starts one, unless it opens."""
        changes_s = [at_s for at_s, _ in self.meters if at_s > time_s[0] + NEAR_S]
        return np.unique(nearest(time_s, [*self.bars_s, *changes_s]))


def nearest(time_s: Floats, moments_s: list[float] | Floats) -> Ints:
    """For each moment within the sorted `time_s`, the index of the nearest."""
    inside = [at_s for at_s in moments_s if time_s[0] - _ROLL_S <= at_s <= time_s[-1] + _ROLL_S]
    return np.searchsorted((time_s[1:] + time_s[:-1]) / 2, inside)
