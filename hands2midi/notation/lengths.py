"""Choose where a note is written to end: near where it did, and simple to read."""

from bisect import bisect_right
from math import log

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.notation.values import pieces
from hands2midi.rhythm.meter import EIGHTH, QUARTER, SIXTEENTH
from hands2midi.rhythm.timing import Timing

# Players hold about this share of a written value.
_HELD_SHARE = 0.82
# Prices, against the logarithm of a wrong length.
_TIE, _REST, _TINY_REST = 0.4, 0.15, 0.7


class Lengths:
    """Answers for one piece."""

    def __init__(self, timing: Timing) -> None:
        self._lines = timing.bar_lines.tolist()
        self._levels = [tuple(meter.levels) for meter in timing.meters]
        self._beats = [meter.beat for meter in timing.meters]

    def _bar(self, tick: int) -> tuple[int, int]:
        """The index and start of a tick's bar; past the end, the last meter goes on."""
        index = min(bisect_right(self._lines, tick), len(self._levels)) - 1
        return index, tick - (tick - self._lines[index]) % self._levels[index][0]

    def _signs(self, start: int, stop: int, *, rest: bool) -> int:
        """How many notes or rests it takes to write a stretch."""
        count = 0
        while start < stop:
            index, line = self._bar(start)
            levels = self._levels[index]
            end = min(stop, line + levels[0])
            triplet = start % 3 or end % 3
            count += 1 if triplet else len(pieces(start - line, end - line, levels, rest=rest))
            start = end
        return count

    def _round_places(self, near: float, finest: int) -> set[int]:
        """The places on either side of a moment, at each level of the meter."""
        index, line = self._bar(int(near))
        steps = [level for level in self._levels[index] if level >= finest]
        return {line + (int(near - line) // step + n) * step for step in steps for n in (0, 1)}

    def played(self, start: int, release: float, following: int | None, others: list[int]) -> int:
        """End a played note by `following` at the latest; `others` are onsets it may end on."""
        index, line = self._bar(start)
        beat = min(self._beats[index], 3 * EIGHTH)
        # However short the touch, a note lasts to the end of its beat: that is staccato.
        touch = min(beat, QUARTER) if (start - line) % beat == 0 else EIGHTH - start % EIGHTH
        meant = max((release - start) / _HELD_SHARE, touch)
        limit = following or 10**9
        meant = min(meant, limit - start, release - start + beat)
        ends = self._round_places(start + meant, EIGHTH) | {*others, limit}

        def price(stop: int) -> float:
            ties = self._signs(start, stop, rest=False) - 1
            rest = 0 if stop == limit else _TINY_REST if limit - stop < EIGHTH else _REST
            awkward = 0.0
            if stop != limit and stop not in others:
                awkward = _REST * bool((stop - self._bar(stop)[1]) % beat)
            return abs(log((stop - start) / meant)) + _TIE * min(ties, 2) + rest + awkward

        return min(
            sorted(e for e in ends if start < e <= min(limit, start + 4 * meant + beat)), key=price
        )

    def written(self, start: int, release: float, others: list[int]) -> int:
        """End a note from a notation program where it was written to."""
        slack = 1 + min(0.04 * (release - start), SIXTEENTH / 4)
        thirds = (QUARTER // 3, QUARTER // 6)
        _, line = self._bar(int(release))
        tiers = [others, self._round_places(release, EIGHTH), self._round_places(release, 12)]
        tiers += [{line + round((release - line) / step) * step for step in thirds}]
        for ends in tiers:
            if close := [end for end in ends if end > start and abs(end - release) <= slack]:
                return min(close, key=lambda end: abs(end - release))
        return min(
            end
            for end in self._round_places(max(release, start), 12)
            if end >= release and end > start
        )


def full_releases(timing: Timing) -> Floats:
    """Undo the share, or the fixed gap, by which a notation program shortens every note."""
    starts = np.unique(timing.onset)
    held = timing.release - timing.onset
    following = starts[np.searchsorted(starts, timing.release - 0.3).clip(0, len(starts) - 1)]
    shares = held / (following - timing.onset).clip(1)
    legato = (shares > 0.78) & (shares <= 1.001)
    if legato.sum() <= len(held) / 3:
        return timing.release
    scaled = timing.onset + held / np.median(shares[legato])
    extended = timing.release + np.median((following - timing.release)[legato])
    return np.asarray(max(extended, scaled, key=lambda ends: np.isin(ends.round(), starts).sum()))
