"""Signs that a key was struck, from sound or picture alike, and how well notes explain them."""

from dataclasses import dataclass, replace
from typing import Self

import cv2
import numpy as np

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.notes import Notes
from hands2midi.vision.keyboard.geometry import reflected

CUES_HZ = 50
# Long enough to be recognised, and too short for drift to blur it.
EXCERPT_S = 6.0


@dataclass(frozen=True, slots=True)
class Cues:
    """An excerpt with a row per 1/50 s and a column per key, positive where a key goes down."""

    start_s: float
    lowest_key: int
    values: Floats

    @classmethod
    def standardised(cls, start_s: float, lowest_key: int, change: Floats, *, floor: float) -> Self:
        """Keep what sets a key apart from its neighbours, and let no one moment count for much.

        `floor` is a change too small to mean anything, so that stillness is not blown up.
        """
        change = change.astype(np.float32)
        change -= cv2.blur(change, (7, 1))
        values = np.tanh(change / (2 * change.std() + floor))
        return cls(start_s, lowest_key, values - values.mean(axis=0))

    @property
    def end_s(self) -> float:
        return self.start_s + (len(self.values) - 1) / CUES_HZ

    def between(self, start_s: float, end_s: float) -> Self:
        """The rows within a stretch; there may be none."""
        rows = (np.array([start_s, end_s]) - self.start_s) * CUES_HZ
        first, last = np.ceil(rows.clip(0, len(self.values))).astype(int)
        return replace(self, start_s=self.start_s + first / CUES_HZ, values=self.values[first:last])

    def reversed(self) -> Self:
        """The same cues, read from the keyboard's other end."""
        highest = self.lowest_key + self.values.shape[1] - 1
        return replace(self, lowest_key=reflected(highest), values=self.values[:, ::-1])


@dataclass(frozen=True, slots=True)
class KeyMoves:
    """The moments at which the MIDI says that keys move, in order: +1 down, -1 up."""

    time_s: Floats
    pitch: Ints
    sign: Floats

    @classmethod
    def of(cls, notes: Notes, *, releases: bool) -> Self:
        """A release is seen as clearly as a strike, but hardly heard."""
        time_s = np.r_[notes.onset, notes.offset] if releases else notes.onset
        order = np.argsort(time_s, kind="stable")
        return cls(time_s[order], notes.pitch[order % len(notes)], 1.0 - 2 * (order >= len(notes)))


@dataclass(frozen=True, slots=True)
class Support:
    """Per candidate fit: the sum of the cues at its moves, their squares and their number."""

    total: Floats
    energy: Floats
    count: Ints | Floats

    def __add__(self, other: Self) -> Self:
        return type(self)(
            self.total + other.total, self.energy + other.energy, self.count + other.count
        )

    @property
    def score(self) -> Floats:
        """Standard deviations above chance."""
        return np.asarray(self.total / np.sqrt(self.energy + 0.02 * self.count + 1))


def support(cues: Cues, moves: KeyMoves, offset_s: Floats, rate: Floats, shift: int) -> Support:
    """Look up an excerpt at the moves, for each of several nearby pairs of offset and rate."""
    _, values, inside = at_moves(cues, moves, offset_s, rate, shift)
    return Support(values.sum(axis=1), (values**2).sum(axis=1), inside.sum(axis=1))


def at_moves(
    cues: Cues, moves: KeyMoves, offset_s: Floats, rate: Floats, shift: int
) -> tuple[Floats, Floats, Bools]:
    """A row per fit: the moves' video times, the cues there, and which lie in the excerpt."""
    first = np.searchsorted(moves.time_s, ((cues.start_s - offset_s) / rate).min())
    last = np.searchsorted(moves.time_s, ((cues.end_s - offset_s) / rate).max())
    column = moves.pitch[first:last] + shift - cues.lowest_key
    video_s = offset_s[:, None] + rate[:, None] * moves.time_s[first:last]
    row = (video_s - cues.start_s) * CUES_HZ
    rows, columns = cues.values.shape
    inside = (row >= 0) & (row < rows - 1) & (column >= 0) & (column < columns)
    before, column = row.astype(int).clip(0, rows - 2), column.clip(0, columns - 1)
    early, late = cues.values[before, column], cues.values[before + 1, column]
    values = (early + (late - early) * (row - before)) * moves.sign[first:last] * inside
    return video_s, values, inside
