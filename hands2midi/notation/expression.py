"""Dynamics from velocity, and pedal marks."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.notation.model import Bar, Mark
from hands2midi.notes import Notes
from hands2midi.rhythm.timing import Timing
from hands2midi.smoothing import runs, steadiest

VELOCITIES = {"pp": 33, "p": 47, "mp": 60, "mf": 73, "f": 87, "ff": 103}
_NEW_DYNAMIC = 3.0
# Shorter dabs of the pedal are a matter of touch, and are not printed.
_SHORTEST_PEDAL_S, _SHORTEST_PEDAL_BEATS = 0.6, 0.9
# A press catches the notes struck this long after it; a lift may lag the next note as much.
_PEDAL_EARLY_S, _PEDAL_LATE_S = 0.06, 0.25


def dynamics(notes: Notes, timing: Timing) -> Iterator[Mark]:
    """A mark wherever the level changes for good. Notes that are all alike get none."""
    if np.ptp(notes.velocity) == 0:
        return
    _, first = np.unique(timing.bar_of(timing.onset), return_index=True)
    levels = np.array([np.quantile(bar, 0.7) for bar in np.split(notes.velocity, first[1:])])
    costs = np.abs((levels[:, None] - list(VELOCITIES.values())) / 10) ** 1.5
    chosen = steadiest(costs, _NEW_DYNAMIC)
    for start, _ in runs(chosen):
        yield Mark(int(timing.onset[first[start]]), "dynamic", list(VELOCITIES)[chosen[start]])


def damped_s(notes: Notes, pedal_s: Floats) -> Floats:
    """When each note stops sounding."""
    if not len(pedal_s):
        return notes.offset
    press = np.searchsorted(pedal_s[:, 0], notes.offset) - 1
    return np.where(press >= 0, np.maximum(pedal_s[press, 1], notes.offset), notes.offset)


def pedal_spans(notes: Notes, timing: Timing, pedal_s: Floats, end: int) -> list[tuple[int, int]]:
    """Each press from the note that it catches to the one that clears it."""
    ticks: Ints = np.append(timing.onset, end)
    spans: list[tuple[int, int]] = []
    for down_s, up_s in pedal_s.tolist():
        caught = max(int(np.searchsorted(notes.onset, down_s + _PEDAL_EARLY_S)) - 1, 0)
        start = int(ticks[caught])
        nearby = np.searchsorted(notes.onset, [up_s - _PEDAL_LATE_S, up_s + _PEDAL_EARLY_S])
        stop = int(ticks[nearby[1] - 1 if nearby[1] > nearby[0] else nearby[1]])
        start = max(start, spans[-1][1]) if spans else start
        long_enough = stop - start >= _SHORTEST_PEDAL_BEATS * timing.meter.beat
        if (
            long_enough
            and up_s - down_s >= _SHORTEST_PEDAL_S / 2
            and (stop - start) * timing.tick_s >= _SHORTEST_PEDAL_S
        ):
            spans.append((start, stop))
    return spans


def pedal_marks(spans: list[tuple[int, int]], bars: list[Bar]) -> Iterator[Mark]:
    """Presses that reach into bars folded away by a repeat end with their own bar."""
    starts, events = [bar.start for bar in bars], dict[int, str]()
    for start, stop in spans:
        index = bisect_right(starts, start) - 1
        if start >= bars[index].start + bars[index].length:
            continue
        while index + 1 < len(bars) and starts[index + 1] < stop and not bars[index].closes_repeat:
            index += 1
        stop = min(stop, bars[index].start + bars[index].length)
        events[start] = "change" if start in events else "start"
        events[stop] = "stop"
    return (Mark(tick, "pedal", kind) for tick, kind in events.items())


def attach(marks: Iterable[Mark], bars: list[Bar], staff: int) -> None:
    """Put marks into their bars. The end of a pedal belongs to the bar before a bar line."""
    starts = [bar.start for bar in bars]
    for mark in marks:
        closing = mark.kind == "pedal" and mark.text == "stop"
        bar = bars[max(bisect_right(starts, mark.tick - closing) - 1, 0)]
        if mark.tick - closing < bar.start + bar.length:
            bar.measures[staff].marks.append(mark)
