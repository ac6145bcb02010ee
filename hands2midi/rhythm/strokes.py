"""Notes struck together, and how much each such stroke stands out."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.notes import LEFT, RIGHT, Notes

# Closer notes are heard as one chord; wider spreads are left to the pulse tracker.
_TOGETHER_S, _WIDEST_S = 0.035, 0.07
# A rolled chord rises in quick leaps, and its notes are held.
_ROLL_STEP_S, _ROLL_HELD_S = 0.075, 0.3
_NEIGHBOURS = 8


@dataclass(frozen=True, slots=True)
class Strokes:
    """A row per stroke. `of_note` gives the stroke of each note; the cues are standard scores."""

    time_s: Floats
    of_note: Ints
    length: Floats
    weight: Floats
    bass: Floats
    loudness: Floats
    harmony: Floats
    # The pitch on top and at the bottom, and the pitch classes struck.
    outline: Ints
    chroma: Floats

    def __len__(self) -> int:
        return len(self.time_s)

    @property
    def accent(self) -> Floats:
        """How much each stroke sounds like a strong beat."""
        cues = self.length + self.weight + 0.7 * self.bass + 0.4 * self.loudness + self.harmony
        return _standard(cues, floor=1.0)

    @classmethod
    def of(cls, notes: Notes) -> Self:
        """Group notes, which must be sorted by onset."""
        of_note = _group(notes)
        first = np.flatnonzero(np.diff(of_note, prepend=-1))
        count = np.bincount(of_note)
        time_s = np.bincount(of_note, notes.onset) / count
        held_s = np.maximum(notes.offset - notes.onset, 0.7 * _room_s(notes, time_s[of_note]))
        low, high = (f.reduceat(notes.pitch, first) for f in (np.minimum, np.maximum))
        chroma = np.zeros((len(first), 12))
        np.add.at(chroma, (of_note, notes.pitch % 12), 1)
        return cls(
            time_s,
            of_note,
            _standard(np.log(np.maximum.reduceat(held_s, first).clip(0.05, 3)), floor=0.25),
            _standard(np.log(count), floor=0.2),
            _standard(-low.astype(float), floor=4),
            _standard(np.maximum.reduceat(notes.velocity, first).astype(float), floor=4),
            _standard(_harmonic_change(chroma, time_s), floor=0.1),
            np.column_stack([high, low]),
            chroma,
        )


def _group(notes: Notes) -> Ints:
    rolls_on = (
        (np.diff(notes.onset) < _ROLL_STEP_S)
        & (np.diff(notes.pitch) > 2)
        & (np.minimum(notes.offset[:-1], notes.offset[1:]) > notes.onset[1:] + _ROLL_HELD_S)
    )
    groups, number, began, last = [], -1, -np.inf, -np.inf
    for now, rolled in zip(notes.onset.tolist(), [False, *rolls_on], strict=True):
        if not rolled and (now - last > _TOGETHER_S or now - began > _WIDEST_S):
            number, began = number + 1, now
        groups.append(number)
        last = now
    return np.array(groups)


def _room_s(notes: Notes, time_s: Floats) -> Floats:
    """The time until the same hand strikes again."""
    room_s = np.zeros(len(notes))
    for hand in (LEFT, RIGHT):
        own = time_s[notes.hand == hand]
        following = np.append(own, own[-1:] + 2)[np.searchsorted(own, own + _WIDEST_S)]
        room_s[notes.hand == hand] = following - own
    return room_s


def local_mean(values: Floats, reach: int) -> Floats:
    """The mean of each value and up to `reach` neighbours on either side."""
    index, sums = np.arange(len(values)), np.append(0, np.cumsum(values))
    low, high = (index - reach).clip(0), (index + reach + 1).clip(0, len(values))
    return np.asarray((sums[high] - sums[low]) / (high - low))


def _standard(values: Floats, *, floor: float) -> Floats:
    """Measure values against their neighbours; differences below `floor` stay small."""
    centred = values - local_mean(values, _NEIGHBOURS)
    spread = np.sqrt(local_mean(centred**2, 3 * _NEIGHBOURS).clip(0) + floor**2 / 4)
    return np.asarray((centred / spread).clip(-2.5, 2.5))


def _harmonic_change(chroma: Floats, time_s: Floats) -> Floats:
    """How far the notes from each stroke on differ from those before it."""
    before, after = np.zeros_like(chroma), chroma.copy()
    for lag in range(1, min(_NEIGHBOURS + 1, len(chroma))):
        fading = np.exp(-(time_s[lag:] - time_s[:-lag]) / 0.6)[:, None]
        before[lag:] += fading * chroma[:-lag]
        after[:-lag] += fading * chroma[lag:]
    norms = np.linalg.norm(before, axis=1) * np.linalg.norm(after, axis=1)
    return np.asarray(1 - (before * after).sum(1) / (norms + 1e-9))
