"""Keep tuplets whole: nothing else on a staff may start or end within a five or a seven."""

from bisect import bisect_right
from collections import Counter

import numpy as np

from hands2midi.arrays import Bools, Ints
from hands2midi.notation.values import Span
from hands2midi.rhythm.meter import EIGHTH, FINEST, FINEST_STEP, QUARTER, SIXTEENTH, dotted
from hands2midi.rhythm.timing import Timing

# Values that halve and triplets can both be written down to this many ticks.
_PLAIN = FINEST_STEP // 2
# Fewer notes off the plain grid than this are more likely a matter of timing.
_FEWEST = 3
_STEPS = (SIXTEENTH, QUARTER // 6, QUARTER // 8, QUARTER // 12, FINEST_STEP)


class Tuplets:
    """The fives and sevens of one staff. Making one moves the `onset` of rows that fit none."""

    def __init__(self, timing: Timing, rows: Ints, onset: Ints, *, allowed: bool) -> None:
        self._timing, self._spans = timing, list[Span]()
        settled = int(timing.bar_lines[0])
        for odd in np.unique(onset[rows][~self.allow(onset[rows])]).tolist():
            if odd < settled:
                continue
            start, settled, parts = span = self._span_of(odd, settled)
            inside, size = rows[(onset[rows] > start) & (onset[rows] < settled)], settled - start
            ticks, moment = np.unique(onset[inside] - start, return_inverse=True)
            fitting = Counter((ticks * parts % size == 0).tolist())
            steps = [step for step in _STEPS if size % step == 0]
            if allowed and parts and fitting[True] >= max(_FEWEST, fitting[False] + 1):
                self._spans.append(span)
                steps = [size // parts]
            onset[inside] = start + _rounded(ticks, size, steps)[moment]

    def _span_of(self, tick: int, earliest: int) -> Span:
        """The beat of which a tick is a fifth or a seventh; else the 32nd that it lies in."""
        bar = self._timing.bars[self._timing.bar_of(np.array([tick]))[0]]
        place = tick - bar.start
        for size in (QUARTER, *bar.meter.levels[::-1]):
            start = tick - place % size
            usable = size in bar.meter.levels and size >= EIGHTH and size % 9 and dotted(size)
            for parts in (5, 7) if usable and start >= earliest else ():
                if place * parts % size == 0:
                    return Span(start, start + size, parts)
        start = tick - place % _STEPS[2]
        return Span(start, start + _STEPS[2], 0)

    def allow(self, ticks: Ints) -> Bools:
        """Whether a note may start or end at each tick."""
        allowed = self._timing.place_of(ticks) % _PLAIN == 0
        if not self._spans:
            return np.asarray(allowed)
        start, stop, parts = np.array(self._spans).T
        span = (start.searchsorted(ticks, side="right") - 1).clip(0)
        inside = (ticks > start[span]) & (ticks < stop[span])
        return np.asarray(
            np.where(
                inside, (ticks - start[span]) * parts[span] % (stop - start)[span] == 0, allowed
            )
        )

    def end_near(self, start: int, stop: int) -> int:
        """The allowed tick that is nearest to `stop`, and after `start`."""
        index = bisect_right(self._spans, stop, key=lambda span: span.start) - 1
        origin, step = int(self._timing.bar_lines[0]), _PLAIN
        if index >= 0 and stop < (span := self._spans[index]).stop:
            origin, step = span.start, (span.stop - span.start) // span.parts
        near = origin + round((stop - origin) / step) * step
        return near if near > start else near + step


def round_stray_thirds(timing: Timing, rows: Ints, onset: Ints) -> None:
    """Move the `onset` of a note that would be its beat's only triplet among plain values."""
    ticks = np.unique(onset[rows])
    within = timing.place_of(ticks) % QUARTER
    beat = np.unique(ticks - within, return_inverse=True)[1]
    thirds = (within % FINEST != 0) & (within % _PLAIN == 0)
    plain = (within % FINEST == 0) & (within > 0)
    stray = thirds & (np.bincount(beat, thirds)[beat] == 1) & (np.bincount(beat, plain)[beat] > 0)
    for index in np.flatnonzero(stray).tolist():
        before, after = np.pad(ticks, 1, constant_values=(-(2**40), 2**40))[[index, index + 2]]
        for step in (SIXTEENTH, SIXTEENTH // 2):
            place = round(within[index] / step) * step
            if before < (near := ticks[index] - within[index] + place) < after and place < QUARTER:
                onset[rows[onset[rows] == ticks[index]]] = min(near, timing.bar_lines[-1] - step)
                break


def _rounded(ticks: Ints, size: int, steps: list[int]) -> Ints:
    """Round to the first of these grids that keeps the ticks apart and within their span."""
    for step in steps:
        rounded = (np.round(ticks / step).astype(int) * step).clip(0, size - step)
        if (np.diff(rounded, prepend=0) > 0).all():
            break
    return np.asarray(rounded)
