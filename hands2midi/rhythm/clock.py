"""How long a step should take, and how much it matters if it does not."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hands2midi.arrays import Floats, Ints

# Short gaps are uneven by about this much, whatever the tempo.
_SLACK_S = 0.06
# Deviations of a logarithm: before the playing is known, at the least, and for each usual miss.
_FIRST_SPREAD, _LEAST_SPREAD, _SPREAD_PER_MISS = 0.45, 0.1, 6.0
# Even a steady player may wait on a long note, this many times as freely.
_WAITING = 4.0
_WEIGHT, _RUSHING, _REACH, _FEWEST_STEPS = 0.3, 6.0, 6, 8


@dataclass(frozen=True, slots=True)
class Clock:
    """For each stroke: the time since the last, the tempo, and how freely that is kept."""

    gap_s: Floats
    tick_s: Floats
    spread: Floats

    @classmethod
    def expected(cls, time_s: Floats, tick_s: Floats) -> Self:
        return cls(np.diff(time_s, prepend=time_s[0]), tick_s, np.full(len(time_s), _FIRST_SPREAD))

    def set_by(self, steps: Ints) -> Self:
        """Learn from a first reading. The steadier the playing, the more the clock counts."""
        moving, rows = np.flatnonzero(steps > 0), np.arange(len(steps))
        if len(moving) < _FEWEST_STEPS:
            return self
        ticks, gap_s = steps[moving], self.gap_s[moving].clip(1e-3)
        # In pairs, so that swing cancels out.
        tick_s = _running_median((gap_s + np.roll(gap_s, 1)) / (ticks + np.roll(ticks, 1)), _REACH)
        misses = np.abs(np.log((ticks * tick_s + _SLACK_S) / (gap_s + _SLACK_S)))
        spread = np.maximum(_SPREAD_PER_MISS * _running_median(misses, 6 * _REACH), _LEAST_SPREAD)
        return type(self)(self.gap_s, *(np.interp(rows, moving, v) for v in (tick_s, spread)))

    def price(self, rows: Ints, steps: Ints, beat: int) -> Floats:
        """In nats, for steps shaped (any, row, any, any)."""
        gap_s, tick_s, spread = (
            column[rows, None, None].astype(np.float32)
            for column in (self.gap_s, self.tick_s, self.spread)
        )
        off = np.log((steps.astype(np.float32) * tick_s + _SLACK_S) / (gap_s + _SLACK_S))
        # No one rushes a long value to a fraction of its time.
        absurd = _RUSHING * np.square(np.maximum(off - 1, 0))
        off /= spread
        off[(off < 0) & (steps >= beat)] /= _WAITING
        return np.asarray(_WEIGHT / spread * np.log1p(off * off) + absurd)


def _running_median(values: Floats, reach: int) -> Floats:
    padded = np.pad(values, reach, mode="reflect")
    return np.asarray(np.median(sliding_window_view(padded, 2 * reach + 1), axis=1))
