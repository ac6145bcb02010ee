"""Notes as the commands take them: from a file or a table, in playing order, with their hands."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self, TypeAlias

import numpy as np

from hands2midi.arrays import Bools, Ints
from hands2midi.attribution.fusion import fused
from hands2midi.errors import InputError
from hands2midi.media.files import PathLike
from hands2midi.midi.parts import drum_strokes, places, stated_hands
from hands2midi.midi.performance import Performance, read_performance
from hands2midi.notes import LEFT, NO_HAND, RIGHT, Notes
from hands2midi.results import counted

# A MIDI file, a notes CSV or a table; within this package, also one that has been read.
NotesSource: TypeAlias = "Notes | PathLike | Source"


@dataclass(frozen=True, slots=True)
class Source:
    """`notes` are the `rows` of `performance`, if they come from a file."""

    notes: Notes
    rows: Ints
    performance: Performance | None = None
    path: Path | None = None
    warnings: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, notes: Notes, performance: Performance | None = None, path: Path | None = None
    ) -> Self:
        if not len(notes):
            raise InputError("The table holds no notes.")
        rows = np.argsort(notes.onset, kind="stable")
        return cls(notes[rows], rows, performance, path)

    @classmethod
    def read(cls, source: NotesSource) -> "Source":
        """Hands are those that the source states, if any."""
        if isinstance(source, Source):
            return source
        if isinstance(source, Notes):
            return cls.of(source)
        path = Path(source)
        performance = read_performance(path)
        notes = performance.notes.with_columns(hand=stated_hands(performance))
        warnings = performance.repairs
        if drums := drum_strokes(performance):
            warnings += (f"{path}: left out {counted(drums, 'drum note')} on channel 10.",)
        return replace(cls.of(notes, performance, path), warnings=warnings)

    @property
    def name(self) -> str:
        return str(self.path or "The table")

    @property
    def inputs(self) -> list[Path]:
        return [self.path] if self.path else []

    def only(self, kept: Bools) -> Self:
        return replace(self, notes=self.notes[kept], rows=self.rows[kept])

    def part(self, *, hand: str | None, track: int | None) -> Self:
        """The notes of the "left" or "right" hand, and of a track counted from 1, if named."""
        source = self
        if track is not None:
            tracks = (
                places(self.performance)[0][self.rows] + 1
                if self.performance
                else 1 + 0 * self.rows
            )
            if track not in tracks:
                listed = ", ".join(map(str, np.unique(tracks)))
                raise InputError(f"{self.name} has no notes in track {track}, only in {listed}.")
            source = source.only(tracks == track)
        if hand is not None:
            source = source.with_hands()
            own = source.notes.hand == {"left": LEFT, "right": RIGHT}.get(hand)
            if not own.any():
                raise InputError(f"{self.name} has no notes for the {hand} hand.")
            source = source.only(own)
        return source

    def with_hands(self) -> Self:
        """Tell the missing hands from the music."""
        notes, missing = self.notes, self.notes.hand == NO_HAND
        if not missing.any():
            return self
        told = fused(notes, None, notes.hand)
        filled = {
            name: np.where(missing, getattr(told, name), getattr(notes, name))
            for name in ("hand", "confidence", "stage")
        }
        whose = "The hands" if missing.all() else f"The hands of {counted(missing.sum(), 'note')}"
        remark = f"{whose} were told from the music."
        return replace(self, notes=notes.with_columns(**filled), remarks=(*self.remarks, remark))
