"""Pedal marks."""

from bisect import bisect_right
from collections.abc import Iterator

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.notation.model import Bar, Mark
from hands2midi.notes import Notes
from hands2midi.rhythm.timing import Timing

# Shorter dabs of the pedal are a matter of touch, and are not printed.
_SHORTEST_PEDAL_S, _SHORTEST_PEDAL_BEATS = 0.6, 0.9
# A press catches the notes struck this long after it; a lift may lag the next note as much.
_PEDAL_EARLY_S, _PEDAL_LATE_S = 0.06, 0.25


def damped_s(notes: Notes, pedal_s: Floats) -> Floats:
    """When each note stops sounding."""
    if not len(pedal_s):
        return notes.offset
    press = np.searchsorted(pedal_s[:, 0], notes.offset) - 1
    return np.where(press >= 0, np.maximum(pedal_s[press, 1], notes.offset), notes.offset)


def pedal_spans(notes: Notes, timing: Timing, pedal_s: Floats, end: int) -> list[tuple[int, int]]:
    """Each press from the note that it catches to the one that clears it."""
    ticks: Ints = np.append(np.maximum.accumulate(timing.onset), end)
    spans: list[tuple[int, int]] = []
    beat, tick_s = timing.meter.beat, timing.tick_s
    for down_s, up_s in pedal_s.tolist():
        caught = max(int(np.searchsorted(notes.onset, down_s + _PEDAL_EARLY_S)) - 1, 0)
        start = int(ticks[caught])
        nearby = np.searchsorted(notes.onset, [up_s - _PEDAL_LATE_S, up_s + _PEDAL_EARLY_S])
        stop = int(ticks[nearby[1] - 1 if nearby[1] > nearby[0] else nearby[1]])
        start = max(start, spans[-1][1]) if spans else start
        long_enough = stop - start >= _SHORTEST_PEDAL_BEATS * beat
        if (
            long_enough
            and up_s - down_s >= _SHORTEST_PEDAL_S / 2
            and (stop - start) * tick_s >= _SHORTEST_PEDAL_S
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
