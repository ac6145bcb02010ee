"""Strokes: the notes that are struck together."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.notes import Notes

# The notes of a struck chord rarely spread further than this.
CHORD_S = 0.035


@dataclass(frozen=True, slots=True)
class Strokes:
    """`order` lists the notes by stroke, and each stroke from the bottom up.

    In that order, `of_note` is each note's stroke and `first` each stroke's first note.
    """

    order: Ints
    of_note: Ints
    first: Ints
    time_s: Floats

    def __len__(self) -> int:
        return len(self.time_s)

    @classmethod
    def of(cls, notes: Notes) -> Self:
        by_time = np.argsort(notes.onset, kind="stable")
        began_s, number, numbers = -np.inf, -1, []
        for onset in notes.onset[by_time].tolist():
            if onset - began_s > CHORD_S:
                began_s, number = onset, number + 1
            numbers.append(number)
        of_note = np.array(numbers, int)
        order = by_time[np.lexsort((notes.pitch[by_time], of_note))]
        time_s = np.bincount(of_note, notes.onset[order]) / np.bincount(of_note)
        return cls(order, of_note, np.flatnonzero(np.diff(of_note, prepend=-1)), time_s)


def playing_order(notes: Notes) -> Ints:
    """Order the notes by time, and each chord from the bottom up."""
    return Strokes.of(notes).order
