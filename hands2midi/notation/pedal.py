"""Pedal marks."""

from bisect import bisect_right
from collections.abc import Iterator

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.notation.model import Mark
from hands2midi.notes import Notes
from hands2midi.rhythm.timing import Timing

# Shorter dabs of the pedal, in seconds or in beats, are a matter of touch, and are not printed.
_SHORTEST_PEDAL_S = 0.6
_SHORTEST_PEDAL_BEATS = 0.9
# A press catches the notes that are struck this long after it.
_PEDAL_EARLY_S = 0.06
# A lift may lag the next note by this much.
_PEDAL_LATE_S = 0.25
# The notes before a press among which its bass is looked for.
_RECENT = 12


def _spans(notes: Notes, timing: Timing, pedal_s: Floats, end: int) -> list[tuple[int, int]]:
    """Each press from the note that it catches to the one that clears it."""
    ticks: Ints = np.append(np.maximum.accumulate(timing.onset), end)
    spans: list[tuple[int, int]] = []
    lifted_s, lines = -np.inf, timing.bar_lines.tolist()
    for down_s, up_s in pedal_s.tolist():
        caught = max(int(np.searchsorted(notes.onset, down_s + _PEDAL_EARLY_S)) - 1, 0)
        start = int(timing.onset[_bass(notes, caught, down_s, lifted_s)])
        lifted_s = up_s
        nearby = np.searchsorted(notes.onset, [up_s - _PEDAL_LATE_S, up_s + _PEDAL_EARLY_S])
        stop = int(ticks[nearby[1] - 1 if nearby[1] > nearby[0] else nearby[1]])
        if spans and spans[-1][0] < start < spans[-1][1]:
            spans[-1] = spans[-1][0], start
        start = max(start, spans[-1][1]) if spans else start
        bar = timing.bars[bisect_right(lines, start, lo=1, hi=len(timing.bars)) - 1]
        long_enough = stop - start >= _SHORTEST_PEDAL_BEATS * bar.meter.beat
        if (
            long_enough
            and up_s - down_s >= _SHORTEST_PEDAL_S / 2
            and (stop - start) * bar.tick_s >= _SHORTEST_PEDAL_S
        ):
            spans.append((start, stop))
    return spans


def _bass(notes: Notes, caught: int, down_s: float, lifted_s: float) -> int:
    """The lowest key that is still down at a press, and was struck for it. The foot follows it."""
    rows = np.arange(max(caught - _RECENT, 0), caught + 1)
    held = (notes.offset[rows] > down_s - _PEDAL_EARLY_S) & (
        notes.onset[rows] > lifted_s - 2 * _PEDAL_LATE_S
    )
    rows = rows[held & (notes.onset[rows] > down_s - 4 * _PEDAL_LATE_S)]
    return int(rows[notes.pitch[rows].argmin()]) if len(rows) else caught


def pedal_marks(notes: Notes, timing: Timing, pedal_s: Floats, end: int) -> Iterator[Mark]:
    """`end` is the tick at which the score ends."""
    events: dict[int, str] = {}
    for start, stop in _spans(notes, timing, pedal_s, end):
        if start < end:
            events[start] = "change" if start in events else "start"
            events[min(stop, end)] = "stop"
    return (Mark(tick, "pedal", kind) for tick, kind in events.items())
