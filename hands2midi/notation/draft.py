"""Notes that are timed and spelled, but not yet on staves."""

from collections.abc import Set
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hands2midi.arrays import Floats, Ints
from hands2midi.midi.stuck_keys import stuck
from hands2midi.notation.decisions import OPEN, Decisions
from hands2midi.notation.keys import Key, find_keys, spell
from hands2midi.notation.model import Head, Mark
from hands2midi.notation.returns import like_figures, returning_parts
from hands2midi.notes import Notes
from hands2midi.rhythm.timing import Timing
from hands2midi.smoothing import runs

LOWEST_WRITTEN = 12


@dataclass
class Draft:
    """`keys` has one for each bar. Callers may add to the heads before the score is assembled."""

    notes: Notes
    timing: Timing
    keys: list[Key]
    heads: list[Head]
    pedal_s: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    symbols: list[Mark] = field(default_factory=list)
    rolled: Set[int] = frozenset()
    # What the user has set, by row.
    lengths: dict[int, int] = field(default_factory=dict)
    lower_voice: dict[int, bool] = field(default_factory=dict)
    # What an earlier draft of the take has decided for this one, and what this one then decides.
    settled: Decisions = field(default_factory=Decisions)
    decided: Decisions = field(default_factory=Decisions)

    def decide(self, kind: str, rows: Ints | list[int], choices: ArrayLike) -> Ints:
        """Note down a choice for each row and return them, but for those that are settled."""
        earlier = self.settled.by_row[kind][rows] if kind in self.settled.by_row else OPEN
        column = self.decided.by_row.setdefault(kind, np.full(len(self.notes), OPEN))
        column[rows] = np.where(earlier == OPEN, choices, earlier)
        return column[rows]

    @cached_property
    def returns(self) -> Ints:
        """Notes that share a number are the same note of music that comes back."""
        return returning_parts(self.notes, self.timing)

    @cached_property
    def figures(self) -> Ints:
        """Notes that share a number have the same place in like figures."""
        return like_figures(self.notes, self.timing)


def draft(notes: Notes, timing: Timing, stated: dict[int, Key], said: dict[int, Key]) -> Draft:
    """Spell notes that are sorted by onset. Keys are given by the row from which they hold: those
    `stated` for the whole take, and those `said` for the rest of a piece."""
    notes = notes.with_columns(pitch=notes.pitch + 12 * (notes.pitch < LOWEST_WRITTEN))
    timing = _unstuck(notes, timing)
    bar, piece = timing.bar_of(timing.onset), np.array([each.piece for each in timing.bars])
    keys: list[Key] = []
    for start, stop in runs(piece):
        rows = (bar >= start) & (bar < stop)
        keys += find_keys(notes.pitch[rows], bar[rows] - start, stop - start)
    for row, key in sorted(stated.items()):
        first = bar[row] if row > min(stated) else 0
        keys[first:] = [key] * (len(keys) - first)
    for row, key in sorted(said.items()):
        first, stop = bar[row], piece.searchsorted(piece[bar[row]], side="right")
        keys[first:stop] = [key] * (stop - first)
    signature = np.array([key.fifths for key in keys])[bar]
    line = np.unique(notes.hand, return_inverse=True)[1]
    beat = (timing.onset - timing.bar_lines[0]) // timing.meter.beat
    fifths = spell(notes.pitch, beat, signature, line)
    fifths[notes.pitch == LOWEST_WRITTEN] = 0  # As B sharp, it would fall below octave 0.
    columns = (notes.pitch, fifths, notes.velocity, notes.finger)
    heads = [Head(row, *values) for row, values in enumerate(np.column_stack(columns).tolist())]
    return Draft(notes, timing, keys, heads)


def _unstuck(notes: Notes, timing: Timing) -> Timing:
    """A stuck key comes up at the end of its bar, and the bars that only it filled are dropped."""
    if not (held := stuck(notes)).any():
        return timing
    release = np.where(held, timing.bar_lines[timing.bar_of(timing.onset) + 1], timing.release)
    count = int(timing.bar_lines.searchsorted(max(release.max(), timing.onset.max() + 1)))
    return replace(timing, release=release, bars=timing.bars[:count])
