"""Chord symbols, where the harmony changes.

The beats are cut into stretches that each have one chord, so that the tones of a broken chord
count together. A change costs least on a bar line.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.listening.harmony import QUALITIES
from hands2midi.notation.keys import Key, named
from hands2midi.notation.model import Mark
from hands2midi.rhythm.timing import Timing

# Merits and prices are in units of a tone that sounds for a beat, inside or outside the chord.
# This is for a tone of the chord that never sounds.
_MISSING = 0.7
# For each beat: of a chord with its root in the bass, and of one of a rare kind.
_BASS = 0.8
_RARE = 1.3
# For a change on a bar line, in the middle of a bar, and on any other beat.
_ON_A_BAR_LINE = 0.6
_IN_MID_BAR = 1.2
_ON_A_WEAK_BEAT = 2.4
# A note counts half as much so many semitones above the bass, since tunes stray from the chord.
_HALVING = 58
# A note counts for at least this share of a beat, however short it is.
_LEAST_SHARE = 0.4
_MOST_BEATS = 8
# One tone alone, such as an upbeat's, is no harmony.
_FEWEST_TONES = 2
_NO_BASS = 128

_KINDS = [(root, quality) for quality in QUALITIES for root in range(12)]
_TONES = np.array([np.roll(np.isin(np.arange(12), QUALITIES[q][1]), root) for root, q in _KINDS])
_ROOTS = np.array([root for root, _ in _KINDS])
_RARITY = np.array([QUALITIES[quality][2] for _, quality in _KINDS])


class Harmony(NamedTuple):
    """A chord from a tick on. `root` is a pitch class, and `quality` one of `QUALITIES`."""

    tick: int
    root: int
    quality: str


def chord_symbols(pitch: Ints, timing: Timing, keys: list[Key]) -> Iterator[Mark]:
    """Roots are spelled for the key, of which `keys` has one for each bar."""
    for tick, root, quality in harmonies(pitch, timing):
        flattest = min(max(keys[timing.bar_of(tick)].fifths - 4, -8), 1)
        letter, alter = named((7 * root - flattest) % 12 + flattest)
        yield Mark(tick, "chord", letter + ("", "#", "b")[alter] + QUALITIES[quality][0])


def harmonies(pitch: Ints, timing: Timing) -> list[Harmony]:
    """Each begins with the first note of its stretch, and differs from the one before."""
    edges, prices = _beats(timing)
    counted = np.flatnonzero(~_passing(pitch, timing))
    strength, bass = _sounding(pitch[counted], timing[counted], edges)
    fits = [_best_chords(strength, bass, count) for count in range(1, _MOST_BEATS + 1)]
    ticks, found = np.unique(timing.onset), list[Harmony]()
    for start, stop in _stretches([merit for merit, _ in fits], prices):
        struck = ticks[ticks.searchsorted(edges[start]) : ticks.searchsorted(edges[stop])]
        root, quality = _KINDS[fits[stop - start - 1][1][start]]
        has_harmony = np.count_nonzero(strength[start:stop].any(axis=0)) >= _FEWEST_TONES
        if len(struck) and has_harmony and (not found or found[-1][1:] != (root, quality)):
            found.append(Harmony(int(struck[0]), root, quality))
    return found


def _passing(pitch: Ints, timing: Timing) -> Bools:
    """The notes between beats that lie a step from a note of the moment before."""
    moment = np.unique(timing.onset, return_inverse=True)[1]
    struck_before = np.zeros((moment.max() + 2, 128), bool)
    struck_before[moment + 1, pitch] = True
    neighbours = (pitch[:, None] + [-2, -1, 1, 2]).clip(0, 127)
    by_step = struck_before[moment[:, None], neighbours].any(axis=1)
    return np.asarray(by_step & (timing.place_of(timing.onset) % timing.meter.beat > 0))


def _beats(timing: Timing) -> tuple[Ints, Floats]:
    """Where each beat starts and the last one ends, and the price of a change on each."""
    edges, prices = [], []
    for bar in timing.bars:
        length = bar.meter.length
        for place in range(0, length, bar.meter.beat):
            edges.append(bar.start + place)
            inner = _IN_MID_BAR if 2 * place == length else _ON_A_WEAK_BEAT
            prices.append(inner if place else _ON_A_BAR_LINE)
    return np.array([*edges, timing.bar_lines[-1]]), np.array(prices)


def _sounding(pitch: Ints, timing: Timing, edges: Ints) -> tuple[Floats, Ints]:
    """For each beat: how strongly each pitch class sounds, and its lowest pitch."""
    beats = np.arange(len(edges))
    start, stop = (np.interp(ticks, edges, beats) for ticks in (timing.onset, timing.release))
    shares = np.zeros((len(edges) - 1, 128))
    for key, begins, ends in zip(pitch.tolist(), start.tolist(), stop.tolist(), strict=True):
        first = min(int(begins), len(shares) - 1)
        shares[first, key] += max(min(ends, first + 1) - begins, _LEAST_SHARE)
        # A key that is only let go late says nothing of the next beat.
        shares[first + 1 : round(ends), key] = 1
    bass = np.where(shares.any(axis=1), (shares > 0).argmax(axis=1), _NO_BASS)
    weights = 0.5 ** ((np.arange(128) - bass[:, None]).clip(0) / _HALVING)
    fold = np.arange(128)[:, None] % 12 == np.arange(12)
    return np.sqrt((shares.clip(0, 1) * weights) ** 2 @ fold), bass


def _best_chords(strength: Floats, bass: Ints, count: int) -> tuple[Floats, Ints]:
    """For a stretch of so many beats from each beat on: the best chord's merit, and its kind."""
    beats = np.arange(len(strength))[:, None] + np.arange(count)
    tones = np.pad(strength, ((0, count), (0, 0)))[beats].sum(axis=1)
    merit = tones @ np.where(_TONES, 1, -1).T - count * _RARE * _RARITY
    merit -= _MISSING * (1 - tones.clip(0, 1)) @ _TONES.T
    lowest = np.pad(bass, (0, count), constant_values=_NO_BASS)[beats]
    first = lowest[:, :1]
    # The first bass holds until another steps away from it, or goes below.
    held = np.logical_and.accumulate((lowest > first + 2) | (lowest == first), axis=1)
    in_bass = (first % 12 == _ROOTS) & (first != _NO_BASS)
    merit += _BASS * held.sum(axis=1, keepdims=True) * in_bass
    return merit.max(axis=1), merit.argmax(axis=1)


def _stretches(merits: list[Floats], prices: Floats) -> list[tuple[int, int]]:
    """The best way to cut the beats. `merits` has an array by first beat for each length."""
    best, came_from = [0.0], [0]
    for stop in range(1, len(prices) + 1):
        starts = range(max(stop - len(merits), 0), stop)
        total, start = max((best[a] + merits[stop - a - 1][a] - prices[a], a) for a in starts)
        best.append(total)
        came_from.append(start)
    stretches, stop = [], len(prices)
    while stop:
        stretches.append((came_from[stop], stop))
        stop = came_from[stop]
    return stretches[::-1]
