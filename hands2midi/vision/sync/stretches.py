"""Piece a take together from stretches: a video that was paused or cut, or an octave button."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.vision.sync import verdict
from hands2midi.vision.sync.clock import Break
from hands2midi.vision.sync.correlation import Fit, judge, refine, search, total_support
from hands2midi.vision.sync.cues import Cues, KeyMoves, at_moves

_MOST_LINES = 12
_STEP_S = 0.05
# In nats: what a change of line must earn.
_CHANGE = 7.0
# Smaller jumps are the give and take of another performance, and no cuts.
_LEAST_JUMP_S = 0.8
# But no other performance keeps to one line for this long, and with this score.
_SURE_S = 20.0
_SURE_SCORE = 10.0
# Where music repeats, a line this near the last is preferred, if it has this share of the score.
_NEAR_S = 15.0
_AS_GOOD = 0.85


class Pieced(NamedTuple):
    """The first stretch's line with the whole take's scores, and the breaks after it."""

    fit: Fit
    breaks: tuple[Break, ...]


class _Stretch(NamedTuple):
    """The video seconds in which one line holds."""

    start_s: float
    end_s: float
    line: Fit


def other_lines(cues: list[Cues], moves: KeyMoves, shifts: Sequence[int], known: Fit) -> list[Fit]:
    """Search what a line leaves unexplained, then what the best line there leaves, and so on."""
    lines: list[Fit] = []
    line = known
    while len(lines) < _MOST_LINES:
        scored = judge(cues, moves, line.offset_s, line.rate, line.shift)
        unexplained = verdict.dissenting(scored) | (scored.scores < 2)
        left = [excerpt for excerpt, open_ in zip(cues, unexplained, strict=True) if open_]
        if not left or (lines and len(left) == len(cues)):
            break
        cues = left
        if not (found := search(cues, moves, shifts, near_rate=known.rate)):
            break
        lines += found[:2]
        line = found[0]
    return lines


def pieced_together(cues: list[Cues], moves: KeyMoves, lines: list[Fit]) -> Pieced | None:
    """Give each moment to one of the lines. None unless that makes one take with breaks."""
    given, stretches = lines, _stretches(cues, moves, lines)
    # A line was fitted to whole excerpts; now it is known where it holds.
    lines = [_refitted(cues, moves, stretch) for stretch in stretches]
    if len(lines) < 2:
        return None
    rate = max(lines, key=lambda line: line.score).rate
    lines = [_refitted(cues, moves, stretch, rate=rate) for stretch in stretches]
    clear = [line for line in lines if line.score >= verdict.PLAUSIBLE - 1]
    if len(clear) < 2 or len(stretches := _stretches(cues, moves, clear)) < 2:
        return None
    in_order = _with_least_jumps(cues, moves, stretches, [*given, *clear])
    stretches = _stretches(cues, moves, [stretch.line for stretch in in_order])
    # Where the player waited and the MIDI did not, no line holds, and the path takes any.
    stretches = [s for s in stretches if _own_score(cues, moves, s) >= verdict.PLAUSIBLE - 2]
    breaks = tuple(_placed(cues, moves, *pair) for pair in pairwise(stretches))
    breaks = tuple(each for each in breaks if each.jump_s or each.semitones)
    real = all(_is_real(*pair) for pair in pairwise(stretches))
    if not breaks or not real or list(breaks) != sorted(breaks):
        return None
    whole = _scored(cues, moves, stretches)
    believed = whole.score >= verdict.CLEAR - 1 + len(breaks) / 2
    return Pieced(whole, breaks) if believed and verdict.agreement(whole) >= 0.7 else None


def _with_least_jumps(
    cues: list[Cues], moves: KeyMoves, stretches: list[_Stretch], lines: list[Fit]
) -> list[_Stretch]:
    """A passage that is practised over and over fits each of its times. Take them in order."""

    @cache
    def near(index: int, offset_s: int) -> _Stretch:
        stretch = stretches[index]
        own, line = _within(cues, stretch), stretch.line
        if not own:
            return stretch
        offsets_s = offset_s + np.arange(-_NEAR_S, _NEAR_S, 0.03)
        found = total_support(own, moves, offsets_s, np.full(len(offsets_s), line.rate), line.shift)
        twin = judge(own, moves, float(offsets_s[found.score.argmax()]), line.rate, line.shift)
        other = abs(twin.offset_s - line.offset_s) > _LEAST_JUMP_S
        as_good = twin.score >= _AS_GOOD * _own_score(cues, moves, stretch)
        return stretch._replace(line=twin) if other and as_good else stretch

    def chain(offset_s: int) -> list[_Stretch]:
        found: list[_Stretch] = []
        for index in range(len(stretches)):
            found.append(near(index, round(found[-1].line.offset_s) if found else offset_s))
        return found

    chains = map(chain, dict.fromkeys(round(each.offset_s) for each in (stretches[0].line, *lines)))
    return min(chains, key=lambda own: np.abs(np.diff([s.line.offset_s for s in own])).sum())


def _own_score(cues: list[Cues], moves: KeyMoves, stretch: _Stretch) -> float:
    own, line = _within(cues, stretch), stretch.line
    return judge(own, moves, line.offset_s, line.rate, line.shift).score if own else 0.0


def _within(cues: list[Cues], stretch: _Stretch) -> list[Cues]:
    parts = (excerpt.between(stretch.start_s, stretch.end_s) for excerpt in cues)
    return [part for part in parts if len(part.values) > 1]


def _refitted(
    cues: list[Cues], moves: KeyMoves, stretch: _Stretch, *, rate: float | None = None
) -> Fit:
    """A stretch's line fitted to it alone, at its own rate or at the given one."""
    own, line = _within(cues, stretch), stretch.line
    if not own:
        return replace(line, score=0.0)
    if rate is None:
        return refine(own, moves, line.offset_s, line.rate, line.shift)
    middle_s = (own[0].start_s + own[-1].end_s) / 2
    offset_s = middle_s - rate * (middle_s - line.offset_s) / line.rate
    offsets_s = offset_s + np.linspace(-0.15, 0.15, 31)
    found = total_support(own, moves, offsets_s, np.full(len(offsets_s), rate), line.shift)
    return judge(own, moves, float(offsets_s[found.total.argmax()]), rate, line.shift)


def _stretches(cues: list[Cues], moves: KeyMoves, lines: list[Fit]) -> list[_Stretch]:
    """The path through the lines that the most moves agree with, at few changes."""
    steps = int(cues[-1].end_s / _STEP_S) + 1
    totals, energies, counts = np.zeros((3, len(lines), steps))
    for index, line in enumerate(lines):
        for excerpt in cues:
            fit = np.array([line.offset_s]), np.array([line.rate]), line.shift
            video_s, values, inside = at_moves(excerpt, moves, *fit)
            step = (video_s[inside] / _STEP_S).astype(int).clip(0, steps - 1)
            np.add.at(totals[index], step, values[inside])
            np.add.at(energies[index], step, values[inside] ** 2)
            np.add.at(counts[index], step, 1)
    # A move finds noise around zero on a wrong line. What it finds on the right one is guessed
    # at first, and then learned from the path.
    variance = max(energies.sum() / max(counts.sum(), 1), 1e-6)
    mean = 0.4 * variance**0.5
    for _ in range(2):
        path = _best_path((mean * (totals - mean / 2 * counts) / variance).T)
        on_path = path, np.arange(steps)
        mean = max(totals[on_path].sum() / max(counts[on_path].sum(), 1), mean / 2)
    runs = [(line, len(list(run))) for line, run in groupby(path.tolist())]
    ends_s = np.cumsum([0, *(length for _, length in runs)]) * _STEP_S
    return [
        _Stretch(start_s, end_s, lines[line])
        for (line, _), (start_s, end_s) in zip(runs, pairwise(ends_s.tolist()), strict=True)
    ]


def _best_path(gains: Floats) -> Ints:
    """Viterbi's search, where any change of state costs the same; `gains` is (step, state)."""
    best, states = np.zeros(gains.shape[1]), np.arange(gains.shape[1])
    came_from = np.empty(gains.shape, int)
    for step, gain in enumerate(gains):
        came_from[step] = np.where(best >= best.max() - _CHANGE, states, best.argmax())
        best = np.maximum(best, best.max() - _CHANGE) + gain
    path = [int(best.argmax())]
    for sources in came_from[:0:-1]:
        path.append(int(sources[path[-1]]))
    return np.array(path[::-1])


def _break(before: _Stretch, after: _Stretch) -> Break:
    jump_s = after.line.offset_s - before.line.offset_s
    midi_s = (after.start_s - after.line.offset_s) / after.line.rate
    semitones = after.line.shift - before.line.shift
    return Break(midi_s, jump_s if abs(jump_s) > 0.1 else 0.0, semitones)


def _placed(cues: list[Cues], moves: KeyMoves, before: _Stretch, after: _Stretch) -> Break:
    """Where the video has more time than the MIDI, find the note at which the player waited."""
    found = _break(before, after)
    last_s = (before.end_s - before.line.offset_s) / before.line.rate
    own = (moves.time_s >= found.midi_s) & (moves.time_s < last_s)
    if found.jump_s <= 0 or not own.any():
        return found
    doubtful = KeyMoves(moves.time_s[own], moves.pitch[own], moves.sign[own])
    lead = np.zeros(len(doubtful.time_s) + 1)
    for line, side in ((before.line, 1), (after.line, -1)):
        for excerpt in cues:
            fit = np.array([line.offset_s]), np.array([line.rate]), line.shift
            values = at_moves(excerpt, doubtful, *fit)[1]
            first = 1 + np.searchsorted(
                doubtful.time_s, (excerpt.start_s - line.offset_s) / line.rate
            )
            lead[first : first + values.size] += side * values[0]
    edges_s = np.r_[found.midi_s, doubtful.time_s, last_s]
    cut = int(lead.cumsum().argmax())
    return found._replace(midi_s=float(edges_s[cut : cut + 2].mean()))


def _is_real(before: _Stretch, after: _Stretch) -> bool:
    jump_s = _break(before, after).jump_s
    sure = all(
        s.end_s - s.start_s >= _SURE_S and s.line.score >= _SURE_SCORE for s in (before, after)
    )
    return abs(jump_s) >= _LEAST_JUMP_S or jump_s == 0 or sure


def _scored(cues: list[Cues], moves: KeyMoves, stretches: list[_Stretch]) -> Fit:
    parts = [
        judge(own, moves, stretch.line.offset_s, stretch.line.rate, stretch.line.shift)
        for stretch in stretches
        if (own := _within(cues, stretch))
    ]
    return replace(
        stretches[0].line,
        score=float(np.linalg.norm([max(part.score, 0) for part in parts])),
        scores=np.concatenate([part.scores for part in parts]),
        counts=np.concatenate([part.counts for part in parts]),
    )
