"""Follow a performance through a printed score, to find the printed note of each played one.

A best path through the score's chords finds the way: through repeats taken or left, cuts and fresh
starts. That gives each chord a time, and each key's strokes are then paired with its printed notes
by how near they are to those times.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.editions.playing import GRACE, Played
from hands2midi.editions.printed import PrintedNote
from hands2midi.notes import Notes

# Prices are negative log odds. This one is for a played note that belongs to a chord nearby.
_NEARBY = 2.5
# For a played note beside a printed one.
_SLIP = 4.0
# For a played note that nothing in the score explains.
_FOREIGN = 5.0
# Of moving on by so many chords, and of a jump that the score offers or does not.
_MOVES = {2: 2.5, 3: 4.0, 4: 5.5, 5: 7.0, 6: 8.0, -1: 5.0}
# For taking or skipping a repeat against the print.
_REPEAT = 1.0
# For going on from any other place, as in practising.
_ANYWHERE = 25.0
# Notes this far apart are as likely in one chord as in two.
_SPREAD_S = 0.05
# A stroke is paired with a printed note no further off than this, plus the gaps between chords.
_REACH_S = 0.3


@dataclass(frozen=True, slots=True)
class _Chords:
    """The score in printed order. Each chord has its heads by pitch, and its tick."""

    heads: list[dict[int, list[PrintedNote]]]
    ticks: Ints
    # The pairs of chords that follow one another in playing, or would if a repeat were left out.
    jumps: Ints


def follow(notes: Notes, score: Played) -> list[list[PrintedNote]]:
    """For each note, the heads that it plays: none, one, or more where voices share a key."""
    chords = _chords(score)
    order = np.lexsort((notes.pitch, notes.onset))
    onset_s, pitch = notes.onset[order], notes.pitch[order]
    path = _best_path(onset_s, pitch, chords)
    found: list[list[PrintedNote]] = [[] for _ in order]
    breaks = np.flatnonzero(~np.isin(np.diff(path), (0, 1, *_MOVES))) + 1
    # An ending that is passed over is a jump too, however short.
    offered = {(a, b) for a, b in chords.jumps.tolist()}
    taken = [n for n, step in enumerate(pairwise(path.tolist()), start=1) if step in offered]
    visited, times_s = [], []
    for rows in np.split(np.arange(len(path)), np.union1d(breaks, taken).astype(int)):
        passed, passed_s = _chord_times(onset_s[rows], pitch[rows], path[rows], chords)
        visited += passed.tolist()
        times_s += passed_s.tolist()
    due_s = np.maximum.accumulate(times_s)
    reach_s = _REACH_S + np.gradient(due_s).clip(0, 1) if len(due_s) > 1 else 0 * due_s + _REACH_S
    visits_of = defaultdict(list)
    for visit, chord in enumerate(visited):
        for key in chords.heads[chord]:
            visits_of[key].append(visit)
    for key, visits in visits_of.items():
        rows = np.flatnonzero(pitch == key)
        for stroke, visit in _paired(onset_s[rows], due_s[visits], reach_s[visits]):
            found[order[rows[stroke]]] = chords.heads[visited[visits[visit]]][key]
    return found


def _chords(score: Played) -> _Chords:
    bars = score.edition.bars
    lines = np.cumsum([0, *(bar.length for bar in bars)]).tolist()
    at: dict[int, dict[int, list[PrintedNote]]] = defaultdict(lambda: defaultdict(list))
    tick_of = {
        s.head: lines[s.bar] + s.head.start - GRACE // 4 * s.head.grace for s in score.strokes
    }
    for head, tick in tick_of.items():
        at[tick][head.pitch or 0].append(head)
    ticks = np.array(sorted(at))
    played = ticks.searchsorted([tick_of[stroke.head] for stroke in score.strokes]).tolist()
    bar_of = [stroke.bar for stroke in score.strokes]
    jumps = {
        (a, b)
        for (a, b), (left, entered) in zip(pairwise(played), pairwise(bar_of), strict=True)
        if (left != entered and b - a > 1) or b - a < -1
    }
    return _Chords(
        [at[tick] for tick in ticks.tolist()], ticks, np.array(sorted(jumps), int).reshape(-1, 2)
    )


def _prices(chords: _Chords) -> Floats:
    """(pitch, chord)"""
    held = np.zeros((132, len(chords.ticks) + 4), bool)
    for number, heads in enumerate(chords.heads):
        held[np.array(list(heads)) + 2, number + 2] = True
    nearby = np.any([np.roll(held, shift, 1) for shift in (-2, -1, 1, 2)], axis=0)
    slip = np.any([np.roll(held, shift, 0) for shift in (-2, -1, 1, 2)], axis=0)
    prices = np.select([held, nearby, slip], [0, _NEARBY, _SLIP], _FOREIGN)
    return prices[2:-2, 2:-2].astype(np.float32)


def _best_path(onset_s: Floats, pitch: Ints, chords: _Chords) -> Ints:
    """The chord that the player is at, for each note."""
    prices, count = _prices(chords), len(chords.ticks)
    each = np.arange(count)
    came_from = np.zeros((len(pitch), count), np.min_scalar_type(count))
    best = prices[pitch[0]] + np.minimum(each, 5)
    for row, gap_s in enumerate(np.diff(onset_s).tolist(), start=1):
        apart = float(np.clip(2 * np.log(max(gap_s, 1e-3) / _SPREAD_S), -3, 3))
        reached, origin = best + max(apart, 0), each.copy()
        for move, price in {1: 0.0, **_MOVES}.items():
            source = (each - move).clip(0, count - 1)
            offer = best[source] + (price + max(-apart, 0))
            origin = np.where(offer < reached, source, origin)
            reached = np.minimum(offer, reached)
        for left, entered in chords.jumps.tolist():
            if best[left] + _REPEAT < reached[entered]:
                reached[entered], origin[entered] = best[left] + _REPEAT, left
        lost = reached > best.min() + _ANYWHERE
        reached[lost], origin[lost] = best.min() + _ANYWHERE, best.argmin()
        best, came_from[row] = reached + prices[pitch[row]], origin
    path = [int(best.argmin())]
    for origins in came_from[:0:-1]:
        path.append(int(origins[path[-1]]))
    return np.array(path[::-1])


def _chord_times(onset_s: Floats, pitch: Ints, path: Ints, chords: _Chords) -> tuple[Ints, Floats]:
    """The chords of one unbroken stretch, and when each was played or would have been."""
    heard = defaultdict(list)
    for time_s, key, chord in zip(onset_s.tolist(), pitch.tolist(), path.tolist(), strict=True):
        if key in chords.heads[chord]:
            heard[chord].append(time_s)
    passed = np.arange(path.min(), path.max() + 1)
    known = sorted(heard) or [int(path[0])]
    known_s = [np.median(heard[n][: len(chords.heads[n])] or onset_s) for n in known]
    return passed, np.interp(chords.ticks[passed], chords.ticks[known], known_s)


def _paired(played_s: Floats, due_s: Floats, reach_s: Floats) -> list[tuple[int, int]]:
    """Pair one key's strokes with its printed notes, in order, as many and as near as can be."""
    gains = 1 - np.abs(played_s[:, None] - due_s) / reach_s
    total = np.zeros((len(played_s) + 1, len(due_s) + 1))
    for row, gain in enumerate(gains):
        unpaired, paired = total[row, 1:], total[row, :-1] + gain
        best = np.maximum(unpaired, paired)
        total[row + 1, 1:] = np.maximum.accumulate(best)
    pairs, row, column = [], len(played_s), len(due_s)
    while row and column:
        if total[row, column] == total[row, column - 1]:
            column -= 1
        elif total[row, column] == total[row - 1, column]:
            row -= 1
        else:
            row, column = row - 1, column - 1
            pairs.append((row, column))
    return pairs
