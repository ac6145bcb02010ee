"""End the notes from a notation program, or from a drawing, where they were meant to."""

from bisect import bisect_right

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.notation.chords import Chord
from hands2midi.rhythm.meter import EIGHTH, QUARTER, SIXTEENTH
from hands2midi.rhythm.timing import Timing

_LOOK_AHEAD = 48
# About a tick of the coarsest files.
_SLACK = QUARTER / 96


def exact_stops(chords: list[Chord], timing: Timing, *, voices: int) -> list[list[int]]:
    """For each chord of a staff, the stop of each row."""
    release, starts, found = _full_releases(timing).tolist(), [c.start for c in chords], []
    lines = timing.bar_lines.tolist()
    for index, chord in enumerate(chords):
        ahead = starts[index + 1 : index + 1 + _LOOK_AHEAD]
        stops = []
        for row in chord.rows:
            last = chord.figure.rows[-1] if chord.figure and row == chord.figure.main else row
            bar = min(max(bisect_right(lines, release[last]), 1), len(timing.bars)) - 1
            levels = timing.bars[bar].meter.levels
            stops.append(_meant(chord.start, release[last], ahead, lines[bar], levels))
        found.append(stops if voices > 1 else [min([max(stops), *ahead[:1]])] * len(stops))
    return found


def _meant(start: int, release: float, others: list[int], line: int, levels: list[int]) -> int:
    """The roundest place that is near the release; `others` are the onsets that follow."""

    def around(near: float, steps: list[int]) -> list[int]:
        return [line + (int(near - line) // step + n) * step for step in steps for n in (0, 1)]

    slack = _SLACK + min(0.04 * (release - start), SIXTEENTH / 4)
    fine = [level for level in levels if level >= SIXTEENTH // 2]
    tiers = ([level for level in levels if level >= EIGHTH], fine, [QUARTER // 3, QUARTER // 6])
    for ends in (others, *(around(release, steps) for steps in tiers)):
        if close := [end for end in ends if end > start and abs(end - release) <= slack]:
            return min(close, key=lambda end: abs(end - release))
    return min(end for end in around(max(release, start), fine) if end >= release and end > start)


def _full_releases(timing: Timing) -> Floats:
    """Undo the share, or the fixed gap, by which a notation program shortens every note."""
    starts = np.unique(timing.onset)
    held = timing.release - timing.onset
    following = starts[
        np.searchsorted(starts, timing.release - _SLACK / 3).clip(0, len(starts) - 1)
    ]
    shares = held / (following - timing.onset).clip(1)
    legato = (shares > 0.78) & (shares <= 1.001)
    if legato.sum() <= len(held) / 3:
        return timing.release
    scaled = timing.onset + held / np.median(shares[legato])
    extended = timing.release + np.median((following - timing.release)[legato])

    def on_starts(ends: Floats) -> int:
        after = starts[starts.searchsorted(ends - _SLACK / 2).clip(0, len(starts) - 1)]
        return int((np.abs(after - ends) <= _SLACK / 2).sum())

    return np.asarray(max(extended, scaled, key=on_starts))
