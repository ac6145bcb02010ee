"""What the user says about time. The reader obeys all of it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.rhythm.meter import Meter

# A hint's moment is that of a note, which may be the last of its chord or roll.
NEAR_S = 0.04
_ROLL_S = 0.3
# Values are doubled or halved by at most this factor in all; beyond it, none could be written.
MOST_SCALED = 8


class TimeEdit(NamedTuple):
    """An edit of the reading, at the note of this onset and pitch. docs/score.md has the kinds."""

    kind: str
    onset_s: float
    pitch: int
    value: Any = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Hints:
    """Lengths are in ticks; `bpm` counts `beat`, or else the meter's own beat.

    `reading` chooses among the rival readings, from 1.
    """

    bpm: float | None = None
    beat: int | None = None
    meter: Meter | None = None
    pickup: int | None = None
    shortest: int | None = None
    swing: bool | None = None
    reading: int = 1


def nearest(time_s: Floats, moments_s: list[float] | Floats) -> Ints:
    """For each moment within the sorted `time_s`, the index of the nearest."""
    inside = [at_s for at_s in moments_s if time_s[0] - _ROLL_S <= at_s <= time_s[-1] + _ROLL_S]
    return np.searchsorted((time_s[1:] + time_s[:-1]) / 2, inside)
