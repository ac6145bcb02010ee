"""A take at one revision: all that is known of it without notating it."""

import zlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from hands2midi.arrays import Ints
from hands2midi.editions.written import printed_numbers
from hands2midi.notation.edits import Edit, parse_edit
from hands2midi.notation.options import Notation, hints_of
from hands2midi.rhythm.timing import DOUBTFUL_BELOW, BarReading, Timing
from hands2midi.sources import Source
from hands2midi.workflows.project.file import Project
from hands2midi.workflows.project.opening import as_decided
from hands2midi.workflows.project.performing import Performed, first_shown
from hands2midi.workflows.score.reader import Edited, Reader

# A note's id is its played row times this, plus the pitch by which edits name it.
PITCHES = 128
# In Verovio's units: about the room of a bar's line and margins, and of each moment in it.
_BAR_ROOM = 60
_MOMENT_ROOM = 50
_LEAST_ROOM = 230
# Odd, and with no pattern in its bits, as a multiplicative hash needs.
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class State:
    """`source` has the hands that were decided. Its rows before `started` are a false start."""

    project: Project
    notation: Notation
    view: dict[str, str]
    source: Source
    started: int
    read: Edited
    performed: Performed

    @classmethod
    def of(
        cls,
        project: Project,
        view: dict[str, str],
        played: Source,
        reader: Reader,
        same_time: Edited | None = None,
    ) -> Self:
        """`same_time` is the reading of a state with the same options and edits of time."""
        source, notation = as_decided(project, played), Notation(**project.settings)
        if source.printed:
            read = Edited(_as_printed(source), [], [], [])
            performed = Performed.unedited(source.notes, read.timing.onset)
            return cls(project, notation, view, source, 0, read, performed)
        started = first_shown(source, notation)
        edits = list(map(parse_edit, project.edits))
        if same_time and not any(edit.address for edit in edits):
            read = replace(same_time, edits=edits)
        else:
            read = reader.edited(
                source.only(np.arange(len(source.notes)) >= started), notation, edits
            )
        return cls(project, notation, view, source, started, read, Performed.of(source.notes, read))

    @property
    def in_pages(self) -> bool:
        """Whether it is shown as whole pages, and not line by line."""
        by_lines = self.view["show"] in ("piano", "fingered") and not self.notation.repeats
        return self.source.printed is not None or not by_lines

    @cached_property
    def ids(self) -> Ints:
        return PITCHES * self.performed.rows + self.performed.names

    @cached_property
    def bar(self) -> Ints:
        """The index of each note's bar."""
        return self.read.timing.bar_of(self.performed.ticks)

    @cached_property
    def numbers(self) -> list[int]:
        """The number of each bar, up to the last in which a note is struck."""
        if self.source.printed:
            return list(printed_numbers(self.source.printed.edition))
        kept = ~self.performed.deleted & (self.performed.rows >= self.started)
        kept[-1] |= not kept.any()
        timing = self.read.timing
        shown = Timing(self.performed.ticks[kept], timing.release, timing.bars, timing.source)
        first = shown.first_number(hints_of(self.notation).pickup)
        return list(range(first, first + int(self.bar[kept].max()) + 1))

    def bars_json(self) -> dict[str, list[Any]]:
        """`room` goes by the notes as they were played, so that editing one moves no bar."""
        timing, count = self.read.timing, len(self.numbers)
        moments = np.bincount(timing.bar_of(np.unique(timing.onset)), minlength=count)[:count]
        bars = timing.bars[:count]
        return {
            "number": self.numbers,
            "room": np.maximum(_BAR_ROOM + _MOMENT_ROOM * moments, _LEAST_ROOM).tolist(),
            "doubtful": [bool(bar.confidence < DOUBTFUL_BELOW) for bar in bars],
            "piece": [bar.piece for bar in bars],
        }

    def key_edit_at(self, onset_s: float) -> Edit | None:
        """The user's key that holds at a moment, if it is in the same piece."""
        earlier = [e for e in self.read.edits if e.kind == "key" and e.onset_s <= onset_s]
        edit = max(reversed(earlier), key=lambda each: each.onset_s, default=None)
        if edit is None:
            return None
        rows = self.performed.notes.onset.searchsorted([edit.onset_s, onset_s])
        first, second = self.bar[rows.clip(max=len(self.bar) - 1)]
        bars = self.read.timing.bars
        return edit if bars[first].piece == bars[second].piece else None

    @cached_property
    def fingerprints(self) -> list[int]:
        """For each bar, a number that changes with its notes, its meter and the user's keys."""
        performed, bars = self.performed, self.read.timing.bars
        notes, said = performed.notes, np.zeros(len(self.ids), int)
        for row, note in performed.edited.items():
            said[row] = _hashed(note.said) + 1
        mixed = np.zeros(len(said), np.uint64)
        for column in (self.ids, performed.ticks, notes.hand == "L", notes.finger, said):
            mixed = (mixed ^ (mixed >> np.uint64(29)) ^ column.astype(np.uint64)) * _MIXER
        sums = np.array([b.start + 31 * b.meter.length + b.meter.unit for b in bars]).astype(
            np.uint64
        )
        np.add.at(sums, self.bar, mixed ^ (mixed >> np.uint64(29)))
        for edit in (edit for edit in self.read.edits if edit.kind == "key"):
            row = min(int(notes.onset.searchsorted(edit.onset_s)), len(notes) - 1)
            sums[self.bar[row] :] += np.uint64(_hashed(edit))
        return list(sums.tolist())


def _hashed(value: object) -> int:
    return zlib.crc32(repr(value).encode())


def _as_printed(source: Source) -> Timing:
    """An edition's own bars, each once, and every note's place in them."""
    assert source.printed is not None
    bars, start = [], 0
    for printed in source.printed.edition.bars:
        bars.append(BarReading(start, printed.meter, 0.0))
        start += max(printed.length, 1)
    strokes = (source.printed.strokes[row] for row in source.rows)
    onset = np.array([bars[stroke.bar].start + stroke.head.start for stroke in strokes])
    return Timing(onset, onset.astype(float), bars, "file", exact=True)
