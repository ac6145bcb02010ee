"""Piece a take together from stretches: a video that was paused or cut, or an octave button."""

from collections.abc import Sequence
from dataclasses import replace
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
    stretches = _stretches(cues, moves, lines)
    # A line was fitted to whole excerpts; now it is known where it holds.
    lines = [_refitted(cues, moves, stretch) for stretch in stretches]
    if len(lines) < 2:
        return None
    rate = max(lines, key=lambda line: line.score).rate
    lines = [_refitted(cues, moves, stretch, rate=rate) for stretch in stretches]
    clear = [line for line in lines if line.score >= verdict.PLAUSIBLE - 1]
    if len(clear) < 2 or len(stretches := _stretches(cues, moves, clear)) < 2:
        return None
    breaks = tuple(_break(*pair) for pair in pairwise(stretches))
    breaks = tuple(each for each in breaks if each.jump_s or each.semitones)
    if not breaks or not all(map(_is_real, breaks)) or list(breaks) != sorted(breaks):
        return None
    whole = _scored(cues, moves, stretches)
    believed = whole.score >= verdict.CLEAR - 1 + len(breaks) / 2
    return Pieced(whole, breaks) if believed and verdict.agreement(whole) >= 0.7 else None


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


def _is_real(change: Break) -> bool:
    return abs(change.jump_s) >= _LEAST_JUMP_S or change.jump_s == 0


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
