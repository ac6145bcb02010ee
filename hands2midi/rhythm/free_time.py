"""Count beats and bars in playing that follows no click."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.rhythm.demands import Demands
from hands2midi.rhythm.doubts import confidences, signs_of
from hands2midi.rhythm.lanes import Lane, in_time, lanes_of
from hands2midi.rhythm.lattice import Path, best_path, support
from hands2midi.rhythm.meter import Meter
from hands2midi.rhythm.passage import Passage
from hands2midi.rhythm.prices import PRICES, Prices
from hands2midi.rhythm.returning import with_returns_alike
from hands2midi.rhythm.timing import BarReading, Rival, Timing, to_ticks

# Fewer strokes than this are written in common time, at the tempo that suits it.
_TOO_FEW_TO_TELL = 8
_MOST_RIVALS = 3
# Readings in one meter differ only if their bars differ in length by this much, as a logarithm.
_OTHER_BARS = 0.3


def count_freely(passage: Passage, demands: Demands, reading: int = 1) -> tuple[Timing, float]:
    """The timing and its merit. A `reading` beyond the first keeps to one rival pulse."""
    if len(passage.strokes) < _TOO_FEW_TO_TELL and not demands.meters:
        demands = replace(demands, meters=(Meter(4, 4),))
    lanes = lanes_of(passage, demands)
    kept, path = followed(lanes, passage.strokes.time_s, demands, PRICES)
    rivals = _rivals(lanes, int(np.bincount(path.lane).argmax()))
    if 1 < reading <= len(rivals):
        lanes = [rivals[reading - 1]]
        kept, path = followed(lanes, passage.strokes.time_s, demands, PRICES)
    timing = _timing(passage, lanes, kept, path)
    if not demands.fixed and not demands.on_beats:
        timing = with_returns_alike(timing, passage.notes[passage.rows])
    return replace(timing, rivals=tuple(map(_named, rivals))), path.merit


def followed(
    lanes: list[Lane], time_s: Floats, demands: Demands, prices: Prices
) -> tuple[Ints, Path]:
    """The strokes that are in time, and the best path through them."""
    kept = np.union1d(np.flatnonzero(in_time(lanes)), list(demands.fixed)).astype(int)
    return kept, best_path(lanes, kept, time_s, demands, prices)


def _rivals(lanes: list[Lane], chosen: int) -> list[Lane]:
    """The chosen lane, and the best of those that really differ from it and from each other."""
    rivals = [lanes[chosen]]
    for lane in sorted(lanes, key=lambda lane: -support(lane, PRICES).sum()):
        alike = (rival for rival in rivals if rival.signature.plain == lane.signature.plain)
        if all(abs(np.log(_named(r).bar_s / _named(lane).bar_s)) > _OTHER_BARS for r in alike):
            rivals.append(lane)
    return rivals[:_MOST_RIVALS]


def _named(lane: Lane) -> Rival:
    meter = lane.signature.printed
    return Rival(meter, float(np.median(lane.tick_s)) * meter.length)


def _timing(passage: Passage, lanes: list[Lane], kept: Ints, path: Path) -> Timing:
    strokes, counted = np.arange(len(passage.strokes)), np.cumsum(path.step)
    # A stroke that is out of time goes with the last that is in it.
    latest = (kept.searchsorted(strokes, side="right") - 1).clip(0)
    lane = path.lane[latest]
    rows = np.empty_like(lanes[0].stroke_rows)
    for number, each in enumerate(lanes):
        rows[lane == number] = each.stroke_rows[lane == number]
    size = np.array([float(each.signature.size) for each in lanes])[lane]
    opinions = passage.opinions(rows, np.isin(strokes, kept), size)
    onset = counted[latest][passage.strokes.of_note][passage.anchors(opinions["role"])]
    passage.join_ornaments(opinions["role"], onset)
    known = passage.strokes.time_s[kept], counted
    bars = at_measured_pace(bars_along(path, lanes, kept), *known)
    release = to_ticks(passage.notes.offset, *known, bars[-1].tick_s)
    order = passage.rows
    return Timing(onset[order], release[order], bars, "playing", opinions=opinions[order])


def bars_along(path: Path, lanes: list[Lane], kept: Ints) -> list[BarReading]:
    """The bars of a path whose first stroke is at tick 0."""
    ticks = np.cumsum(path.step)
    tick_s = np.stack([lane.tick_s[kept] for lane in lanes])[path.lane, np.arange(len(kept))]
    lines = _bar_lines(path, ticks, lanes)
    strokes = strokes_between(ticks, lines)
    sure = confidences(signs_of(path, kept, strokes)).tolist()
    bars = []
    for (start, stop), own, confidence in zip(pairwise(lines), strokes, sure, strict=True):
        lane = lanes[path.lane[own.stop - 1]]
        meter = lane.signature.printed.resized(stop - start)
        bars.append(BarReading(start, meter, float(tick_s[own].mean()), confidence, lane.swung))
    return bars


def strokes_between(ticks: Ints, lines: list[int]) -> list[slice]:
    """Those of each bar. One that has none goes by the stroke before it."""
    edges = ticks.searchsorted(lines).tolist()
    return [slice(min(first, after - 1), after) for first, after in pairwise(edges)]


def _bar_lines(path: Path, ticks: Ints, lanes: list[Lane]) -> list[int]:
    lengths = np.array([lane.signature.printed.length for lane in lanes])[path.lane]
    # Of two lanes that meet on a first beat, the later has the bar.
    bar_length = dict(zip((ticks - path.place).tolist(), lengths.tolist(), strict=True))
    struck = sorted(bar_length)
    ends = [*struck[1:], struck[-1] + bar_length[struck[-1]]]
    needed = {*ticks[path.cut].tolist(), *ticks[path.place == 0].tolist()}
    lines: list[int] = []
    for start, stop in zip(struck, ends, strict=True):
        length = bar_length[start]
        for line in range(start, stop, length):
            # One beat too many makes a long bar, not a bar of its own.
            stray = 2 * (stop - line) < length and line not in needed
            if not (stray and lines and line - lines[-1] == length):
                lines.append(line)
    return [*lines, ends[-1]]


def at_measured_pace(bars: list[BarReading], time_s: Floats, ticks: Ints) -> list[BarReading]:
    """Give each bar the tempo at which it was played, where its strokes tell."""
    known, first = np.unique(ticks, return_index=True)
    lines = np.array([*(bar.start for bar in bars), bars[-1].start + bars[-1].meter.length])
    lines = lines.clip(known[0], known[-1])
    spans_s = np.diff(np.interp(lines, known, time_s[first]))
    return [
        replace(bar, tick_s=span_s / span) if span and span_s > 0 else bar
        for bar, span, span_s in zip(bars, np.diff(lines).tolist(), spans_s.tolist(), strict=True)
    ]
