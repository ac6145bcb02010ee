"""Edits of a reading that are arithmetic, and ask no model: bar lines, values and tuplets."""

from dataclasses import replace
from fractions import Fraction
from itertools import groupby

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.music_model.strokes import Strokes
from hands2midi.notes import Notes
from hands2midi.rhythm.meter import FINEST, FINEST_STEP, QUARTER, VALUE_NAMES, Meter, dotted
from hands2midi.rhythm.timing import BarReading, Timing
from hands2midi.rhythm.vocabulary import Role

# A bar's length is a multiple of this.
_SIXTY_FOURTH = 2 * FINEST
# The meters that read better as another when their values are doubled, and when they are halved.
_DOUBLED = {"2/4": "4/4", "3/8": "3/4", "5/8": "5/4", "7/8": "7/4", "6/16": "6/8", "9/16": "9/8"}
_DOUBLED |= {"6/8": "3/4", "9/8": "3/4", "12/8": "3/4", "12/16": "12/8"}
_HALVED = {"3/4": "6/8", "6/4": "6/8", "9/4": "9/8", "3/2": "3/4", "5/4": "5/8", "7/4": "7/8"}


def between(timing: Timing, start: int, stop: int) -> list[BarReading]:
    """The bars from one tick to another. Those at the ends are cut to fit."""
    bars = []
    for bar in timing.bars:
        low, high = max(bar.start, start), min(bar.start + bar.meter.length, stop)
        if low < high:
            length = -(-(high - low) // _SIXTY_FOURTH) * _SIXTY_FOURTH
            bars.append(replace(bar, start=low, meter=bar.meter.resized(length)))
    return bars


def _filling(timing: Timing, start: int, stop: int | None, meter: Meter) -> list[BarReading]:
    """Bars of one meter, each at the tempo of the old bar in its place, to `stop` or to the end."""
    end = max(int(timing.onset.max()), start) + 1 if stop is None else stop
    lines = np.arange(start, end, meter.length)
    return [
        replace(
            timing.bars[old],
            start=line,
            meter=meter if stop is None else meter.resized(min(meter.length, stop - line)),
        )
        for line, old in zip(lines.tolist(), timing.bar_of(lines).tolist(), strict=True)
    ]


def rebarred(timing: Timing, tick: int, meter: Meter, stop: int | None) -> Timing:
    """Draw a bar line at `tick`, and bars of `meter` up to the line at `stop`, or to the end.

    What stands before a line near the start of a piece becomes its upbeat.
    """
    first = timing.bars[0]
    tick -= (tick - first.start) % _SIXTY_FOURTH
    before = between(timing, first.start, tick)
    if 2 * (tick - first.start) < 3 * first.meter.length:
        before = _filling(timing, tick - 2 * first.meter.length, tick, first.meter)
    after = [] if stop is None else between(timing, stop, timing.bar_lines[-1])
    return replace(timing, bars=[*before, *_filling(timing, tick, stop, meter), *after]).trimmed()


def opens_with_upbeat(timing: Timing) -> bool:
    """Whether the first bar is at most half full. A fuller one is a bar that starts with a rest."""
    first = timing.bars[0]
    return bool(2 * (timing.onset.min() - first.start) >= first.meter.length)


def scaled(timing: Timing, bar: int, factor: Fraction, *, keep_meter: bool) -> Timing:
    """Make all values twice or half as long, from a bar to the end."""
    assert timing.opinions is not None
    later = timing.bars[bar:]
    if not bar and opens_with_upbeat(timing):
        # Bars are paired from the first that is no upbeat.
        later = [replace(later[0], start=later[0].start - later[0].meter.length), *later]
    rows = timing.onset >= later[0].start
    bars, onset, release = timing.bars[:bar], timing.onset.copy(), timing.release.copy()
    line = later[0].start
    others = {} if keep_meter else _DOUBLED if factor > 1 else _HALVED
    for meter, grouped in groupby(later, key=lambda each: each.meter):
        run = list(grouped)
        start, length = run[0].start, len(run) * meter.length
        own = rows & (timing.onset >= start)
        onset[own] = line + _writable((timing.onset[own] - start) * float(factor))
        release[own] = line + (timing.release[own] - start) * float(factor)
        new = Meter.parse(others[str(meter)]) if str(meter) in others else meter
        step = new.length if run[-1] is later[-1] else _SIXTY_FOURTH
        length = -(-int(length * factor) // step) * step
        for at in range(0, length, new.length):
            old = run[min(int(at / factor) // meter.length, len(run) - 1)]
            sized = new.resized(min(new.length, length - at))
            bars.append(replace(old, start=line + at, meter=sized, tick_s=old.tick_s / factor))
        line += length
    opinions = timing.opinions.copy()
    opinions["size"][rows] *= float(factor)
    onset = onset.clip(None, line - FINEST_STEP)
    return replace(timing, onset=onset, release=release, bars=bars, opinions=opinions).trimmed()


def _writable(ticks: Floats) -> Ints:
    """Round what has become finer than any value that is written."""
    whole = ticks.astype(int)
    fine = (whole != ticks) | (np.gcd(whole, QUARTER) < FINEST_STEP)
    return np.where(fine, whole // _SIXTY_FOURTH * _SIXTY_FOURTH, whole)


def with_tuplet(timing: Timing, notes: Notes, row: int, count: int) -> Timing | None:
    """Space a note and its hand's next strokes evenly over the plain value that they take.

    None if the hand has too few strokes left in the bar and the next, or no value holds them.
    """
    assert timing.opinions is not None
    hand = np.flatnonzero(notes.hand == notes.hand[row])
    strokes = Strokes.of(notes[hand])
    number = np.empty(len(hand), int)
    number[strokes.order] = strokes.of_note
    number -= number[hand.searchsorted(row)]
    inside = (number >= 0) & (number < count)
    if number.max() < count - 1:
        return None
    first, last = (int(timing.onset[hand[number == n]].min()) for n in (0, count - 1))
    bar = timing.bars[timing.bar_of(np.array([first]))[0]]
    taken = (last - first) * count / (count - 1)
    if (number == count).any():
        taken = min(timing.onset[hand[number == count]].min() - first, 1.5 * taken or np.inf)
    values = [v for v in (*VALUE_NAMES, bar.meter.beat) if dotted(v) and v <= bar.meter.length]
    values = [value for value in values if value % count == 0 and value // count >= FINEST_STEP]
    if not values or not 0 < taken < 2 * bar.meter.length:
        return None
    span = min(values, key=lambda value: abs(np.log(value / taken)))
    grid = min(span, bar.meter.beat)
    start = bar.start + min(round((first - bar.start) / grid) * grid, bar.meter.length - span)
    rows, step = hand[inside], span // count
    onset, release, opinions = timing.onset.copy(), timing.release.copy(), timing.opinions.copy()
    onset[rows] = start + step * number[inside]
    release[rows], opinions["role"][rows] = onset[rows] + step, Role.MAIN
    return replace(timing, onset=onset, release=release, opinions=opinions)
