"""One piece with its reading, and what the user's edits so far have settled about it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.notes import Notes
from hands2midi.rhythm.hints import NEAR_S, Hints, TimeEdit
from hands2midi.rhythm.meter import QUARTER, Meter
from hands2midi.rhythm.timing import Timing


@dataclass(frozen=True, slots=True)
class Piece:
    """`notes` are those struck at `played_s`, less the `waits` that the user has named.

    `earlier` is the piece as it was with fewer `edits`: as a rule, all but the last.
    """

    notes: Notes
    pedal_s: Floats
    hints: Hints
    timing: Timing
    played_s: Floats
    edits: tuple[TimeEdit, ...] = ()
    earlier: Self | None = None
    waits: tuple[tuple[float, float, float], ...] = ()

    def without(self, start_s: float, stop_s: float, left_s: float) -> Self:
        """The same playing, with a stretch of it made to last `left_s`."""

        def moved(time_s: Floats) -> Floats:
            return time_s - np.interp(time_s, [start_s, stop_s], [0, stop_s - start_s - left_s])

        notes = self.notes.with_columns(
            onset=moved(self.notes.onset), offset=moved(self.notes.offset)
        )
        waits = (*self.waits, (start_s, stop_s, left_s))
        return replace(self, notes=notes, pedal_s=moved(self.pedal_s), waits=waits)

    def opening(self, count: int) -> Self:
        """The first notes, read as they are, with the edits that name them."""
        edits = tuple(edit for edit in self.edits if self.row_of(edit) < count)
        earlier = self.earlier and self.earlier.opening(count)
        while earlier and len(earlier.edits) >= len(edits):
            earlier = earlier.earlier
        return replace(
            self,
            notes=self.notes[:count],
            timing=self.timing[:count].trimmed(),
            played_s=self.played_s[:count],
            edits=edits,
            earlier=earlier,
        )

    def row_of(self, edit: TimeEdit) -> int:
        """The note that an edit names, or else the nearest in time."""
        apart_s = np.abs(self.played_s - edit.onset_s)
        return int((apart_s + NEAR_S * (self.notes.pitch != edit.pitch)).argmin())

    def bar_of(self, row: int) -> int:
        return int(self.timing.bar_of(self.timing.onset[row]))

    def usual_meter(self, row: int) -> Meter:
        """The meter that prevails from a note on, whatever odd bars there are."""
        bar = self.bar_of(row)
        meters = [each.meter for each in self.timing.bars[max(bar - 1, 0) : bar + 4]]
        return max(reversed(meters), key=meters.count)

    def given_meter(self, row: int) -> Meter | None:
        """The meter that the user has set for a note, by an edit or for the whole take."""
        edits = [e for e in self.edits if e.kind == "meter" and self.row_of(e) <= row]
        return max(reversed(edits), key=self.row_of).value if edits else self.hints.meter

    def given_lines(self, kinds: tuple[str, ...] = ("bar", "meter")) -> list[int]:
        """The notes that edits of these kinds have made the start of a bar, in order."""
        rows = sorted(self.row_of(edit) for edit in self.edits if edit.kind in kinds)
        return [row for row in rows if self.timing.onset[row] in self.timing.bar_lines]

    def next_line(self, row: int, kinds: tuple[str, ...] = ("bar", "meter")) -> int | None:
        onset = self.timing.onset
        return next((n for n in self.given_lines(kinds) if onset[n] > onset[row]), None)

    def tappings(self) -> list[tuple[float, ...]]:
        return [edit.value for edit in self.edits if edit.kind == "taps"]

    def factors(self) -> Floats:
        """For each note, how many times as long the user has made its value."""
        factors = np.ones(len(self.notes))
        for edit in (edit for edit in self.edits if edit.kind == "values"):
            line = self.timing.bar_lines[self.bar_of(self.row_of(edit))]
            factors[self.timing.onset >= line] *= edit.value
        return factors

    def quarters_s(self) -> Floats:
        """The tempo at each note, as its bar and their neighbours have it."""
        padded = np.pad([bar.tick_s for bar in self.timing.bars], 2, mode="edge")
        usual = np.median(np.lib.stride_tricks.sliding_window_view(padded, 5), axis=1)
        return np.asarray(QUARTER * usual[self.timing.bar_of(self.timing.onset)])
