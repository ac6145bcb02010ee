"""Turn performed time into bars and beats: piece by piece, by the file's grid or else by ear."""

from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Self

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.midi.parts import sustain_s
from hands2midi.midi.performance import Performance
from hands2midi.music_model.strokes import Strokes
from hands2midi.notes import Notes
from hands2midi.rhythm.click_time import count_by_file
from hands2midi.rhythm.demands import Demands
from hands2midi.rhythm.editing import edited, finished, with_pickup
from hands2midi.rhythm.file_grid import FileGrid
from hands2midi.rhythm.free_time import count_freely
from hands2midi.rhythm.hints import NEAR_S, Hints, TimeEdit, nearest
from hands2midi.rhythm.passage import Passage
from hands2midi.rhythm.piece import Piece
from hands2midi.rhythm.timing import Timing

# A piece has ended when no key is down, and none is struck, for so long. Fermatas are shorter.
_SILENCE_S = 4.0
_WAIT_S = 8.0
_FEWEST_NOTES = 12


@dataclass(frozen=True, slots=True)
class Reading:
    """A take as pieces, by the row of their first note. It is a value: an edit gives a new one.

    `notes` are sorted by onset. `source` is their file, and their rows in it.
    """

    notes: Notes
    hints: Hints
    source: tuple[Performance, Ints] | None = None
    pieces: dict[int, Piece] = field(default_factory=dict)

    def read(self) -> Self:
        # The rests of a notation program's export are written ones, however long.
        grid = self._grid(0, Strokes.of(self.notes))
        edges = [*([0] if grid and grid.exact else _pauses(self.notes)), len(self.notes)]
        return replace(self, pieces={a: self._piece(a, b) for a, b in pairwise(edges)})

    @property
    def timing(self) -> Timing:
        return self.finished()[0]

    def finished(self) -> tuple[Timing, list[TimeEdit]]:
        """The timing, and the tuplets that are not in it, as they have too few notes."""
        parts = [finished(self.pieces[start]) for start in sorted(self.pieces)]
        impossible = [edit for _, edits in parts for edit in edits]
        return Timing.joined([timing for timing, _ in parts]), impossible

    @property
    def pedal_s(self) -> Floats:
        return sustain_s(self.source[0]) if self.source else np.zeros((0, 2))

    def hints_from(self, start: int) -> Hints:
        """Those for the piece that starts at this row. A pickup is the first piece's alone."""
        return replace(self.hints, pickup=None) if start else self.hints

    def holds(self, edit: TimeEdit) -> bool:
        """Whether the edit's moment lies within the take."""
        return bool(len(nearest(self.notes.onset, [edit.onset_s])))

    def after(self, edit: TimeEdit) -> Self:
        """Make an edit that the take holds."""
        onset_s = self.notes.onset
        (named,) = nearest(onset_s, [edit.onset_s]).tolist()
        start = max(start for start in self.pieces if start <= named)
        piece = self.pieces[start]
        if edit.kind != "piece":
            return replace(self, pieces=self.pieces | {start: edited(piece, edit)})
        if (row := int(onset_s.searchsorted(onset_s[named] - NEAR_S))) <= start:
            return self
        rest = self._piece(row, start + len(piece.notes))
        for earlier in piece.edits:
            rest = edited(rest, earlier) if piece.row_of(earlier) >= row - start else rest
        return replace(self, pieces=self.pieces | {start: piece.opening(row - start), row: rest})

    def unedited(self, start: int, stop: int) -> Piece:
        """Some notes as a piece, read as they are in a reading that has had no edit."""
        own = max(first for first in self.pieces if first <= start)
        piece, notes = self.pieces[own], self.notes[start:stop]
        timing = piece.timing[start - own : stop - own].trimmed()
        return Piece(notes, piece.pedal_s, self.hints_from(start), timing, notes.onset)

    def _piece(self, start: int, stop: int) -> Piece:
        notes, hints, pedal_s = self.notes[start:stop], self.hints_from(start), self.pedal_s
        passage = Passage.of(notes, pedal_s)
        grid = self._grid(start, passage.strokes)
        if grid and (timing := count_by_file(passage, grid, hints)):
            return Piece(notes, pedal_s, hints, timing, notes.onset)
        timing = count_freely(passage, Demands.of(hints, len(passage.strokes)), hints.reading)[0]
        piece = Piece(notes, pedal_s, hints, timing, notes.onset)
        return piece if hints.pickup is None else with_pickup(piece, hints.pickup)

    def _grid(self, start: int, strokes: Strokes) -> FileGrid | None:
        if self.source is None:
            return None
        return FileGrid.of(self.source[0], self.source[1][start + strokes.order], strokes)


def _pauses(notes: Notes) -> list[int]:
    """The first note of all, and that after each long silence. A few stray notes are no piece."""
    silence_s = notes.onset[1:] - np.maximum.accumulate(notes.offset)[:-1]
    starts = [0]
    for row in np.flatnonzero((silence_s > _SILENCE_S) & (np.diff(notes.onset) > _WAIT_S)) + 1:
        if min(row - starts[-1], len(notes) - row) >= _FEWEST_NOTES:
            starts.append(int(row))
    return starts
