"""Dynamics and hairpins, from velocity."""

from collections.abc import Iterator

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.notation.model import Mark
from hands2midi.rhythm.timing import Timing
from hands2midi.smoothing import runs, steadiest

VELOCITIES = {"pp": 33, "p": 47, "mp": 60, "mf": 73, "f": 87, "ff": 103}
# The price of a new mark, where a bar that is ten steps of velocity off its mark costs 1.
_NEW_DYNAMIC = 2.4
# That price is this much lower where a phrase begins: after a long note, or after a hairpin.
_AT_A_PHRASE = 0.45
# Keyboards differ more than players do, so the middle of a take's range is moved to within this.
_MIDDLE = (52, 72)
# A narrow range is widened toward this, but by no more than this factor, lest noise be marked.
_USUAL_RANGE = 24
_MOST_WIDENED = 1.6
# A hairpin changes the velocity by this much, over at least so many half bars and at most so many.
_SWELL = 16
_SHORTEST_SWELL = 2
_LONGEST_SWELL = 6
# It is also this many times the piece's usual step, so that an uneven touch makes none.
_ABOVE_UNEVENNESS = 4.0
# Where one step makes this share of the change, it is sudden, and no hairpin.
_SUDDEN = 0.7


def dynamics(velocity: Ints, onset: Ints, timing: Timing) -> Iterator[Mark]:
    """A mark where a piece opens and where a phrase is at a new level, and a hairpin where the
    level swells or ebbs. Notes that are all alike get none."""
    if not len(velocity) or np.ptp(velocity) == 0:
        return
    order = np.argsort(onset, kind="stable")
    onset, played = onset[order], velocity[order].astype(float)
    level = played
    bar = timing.bar_of(onset)
    if timing.source != "drawing":
        low, high = np.quantile(_levels(level, bar)[1], [0.1, 0.9])
        widened = np.clip(_USUAL_RANGE / max(high - low, 1), 1, _MOST_WIDENED)
        level = np.clip((low + high) / 2, *_MIDDLE) + widened * (level - (low + high) / 2)
    piece = np.array([each.piece for each in timing.bars])[bar]
    for start, stop in runs(piece):
        own = slice(start, stop)
        swells = [] if timing.exact else list(_swells(played[own], onset[own], timing))
        yield from _of_a_piece(level[own], onset[own], swells, timing)


def loudness_between(marks: list[Mark], start: int, stop: int) -> list[Mark]:
    """Of the marks that `dynamics` gave, those for a part: it opens with the level that holds at
    its `start`, and has the hairpins that lie wholly within it."""
    levels = [mark for mark in marks if mark.kind == "dynamic" and mark.tick < stop]
    found = [mark._replace(tick=start) for mark in levels if mark.tick <= start][-1:]
    found += [mark for mark in levels if mark.tick > start]
    ends = [mark for mark in marks if mark.kind == "hairpin"]
    for begins, stops in zip(ends[::2], ends[1::2], strict=True):
        if start <= begins.tick < stops.tick <= stop:
            found += [begins, stops]
    return found


def _levels(level: Floats, group: Ints) -> tuple[Ints, Floats]:
    """The first row of each group, and its loudness, which the tune has most say in."""
    first = np.flatnonzero(np.diff(group, prepend=-1))
    ranked, sizes = level[np.lexsort((level, group))], np.diff(first, append=len(level))
    return first, np.interp(first + 0.7 * (sizes - 1), np.arange(len(level)), ranked)


def _of_a_piece(
    level: Floats, onset: Ints, swells: list[tuple[int, int, str]], timing: Timing
) -> Iterator[Mark]:
    bar = timing.bar_of(onset)
    first, levels = _levels(level, bar)
    ticks = onset[first]
    gaps = np.diff(onset, prepend=onset[0])
    ease = np.where(gaps[first] >= 2 * np.median(np.append(gaps[gaps > 0], 1)), _AT_A_PHRASE, 1.0)
    for start, stop, _ in swells:
        ease[(ticks > start) & (ticks < stop)] = 1 / _AT_A_PHRASE
        ease[ticks.searchsorted(stop) :][:1] = _AT_A_PHRASE
    costs = np.abs((levels[:, None] - list(VELOCITIES.values())) / 10) ** 1.5
    chosen = steadiest(costs, _NEW_DYNAMIC, ease=ease)
    changes = [index for index, _ in runs(chosen)]
    yield from (Mark(int(ticks[n]), "dynamic", list(VELOCITIES)[chosen[n]]) for n in changes)
    rises = np.diff(chosen[changes], prepend=chosen[0]) > 0
    for start, stop, way in swells:
        # A hairpin ends at the next mark, and does not lead to one that contradicts it.
        after = int(ticks[changes].searchsorted(start, side="right"))
        if after < len(changes) and ticks[changes[after]] <= stop:
            stop = int(ticks[changes[after]])
            if rises[after] != (way == "crescendo") or stop - start < timing.meter.beat:
                continue
        yield from (Mark(start, "hairpin", way), Mark(stop, "hairpin", "stop"))


def _swells(level: Floats, onset: Ints, timing: Timing) -> Iterator[tuple[int, int, str]]:
    """The start, the end and the way of each steady change of loudness."""
    bar = timing.bar_of(onset)
    half = 2 * bar + (2 * timing.place_of(onset) >= np.diff(timing.bar_lines)[bar])
    first, levels = _levels(level, half)
    # Downbeats are louder throughout, which is no swell.
    for which in (half[first] % 2 == 0, half[first] % 2 == 1):
        levels[which] -= levels[which].mean() if which.any() else 0
    steps = np.diff(levels)
    unevenness = float(np.median(np.abs(steps))) if len(steps) else 0.0
    least = max(_SWELL, _ABOVE_UNEVENNESS * unevenness)
    for start, stop in runs(np.sign(steps).astype(int)):
        start = max(start, stop - _LONGEST_SWELL)
        change, span = steps[start:stop].sum(), half[first[stop]] - half[first[start]]
        gradual = np.abs(steps[start:stop]).max() < _SUDDEN * abs(change)
        if abs(change) >= least and gradual and _SHORTEST_SWELL <= span <= 2 * _LONGEST_SWELL:
            way = "crescendo" if change > 0 else "diminuendo"
            yield int(onset[first[start]]), int(onset[first[stop]]), way
