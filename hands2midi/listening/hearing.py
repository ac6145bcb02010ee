"""What an engine heard: notes that may have been played, and the pedals."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from hands2midi.arrays import Bools, Floats
from hands2midi.notes import Notes

# By the sound alone, a note with at least this chance was played.
BELIEVED = 0.5


@dataclass(frozen=True, slots=True)
class Hearing:
    """`candidates` include faint notes, which only a picture can confirm; each has its `chance`.

    A pedal has a row for each time that it goes down and comes up. `cents` is the piano's distance
    from A 440.
    """

    candidates: Notes
    chance: Floats
    sustain_s: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    soft_s: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    warnings: tuple[str, ...] = ()
    cents: float = 0.0

    @property
    def believed(self) -> Bools:
        return self.chance >= BELIEVED

    def renamed(self, semitones: int) -> Self:
        """The same sound, from keys this much higher on a piano that much flatter."""
        keys = self.candidates.with_columns(pitch=self.candidates.pitch + semitones)
        return replace(self, candidates=keys, cents=self.cents - 100 * semitones)

    def notes(self, kept: Bools) -> Notes:
        """The chosen candidates, each ended by the time that its key is struck again."""
        notes = self.candidates[kept]
        order = np.lexsort((notes.onset, notes.pitch))
        again_s = np.full(len(notes), np.inf)
        again_s[order[:-1]] = np.where(np.diff(notes.pitch[order]), np.inf, notes.onset[order[1:]])
        return notes.with_columns(offset=np.minimum(notes.offset, again_s))
