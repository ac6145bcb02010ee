"""Cut one hand's notes into grips: what it strikes together, and what it still holds."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations, permutations

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.notes import Notes
from hands2midi.smoothing import runs
from hands2midi.vision.keyboard.geometry import is_black

# Notes struck within this time are one chord. The fingering weights were fitted with it.
_CHORD_S = 0.04
# In semitones: a chord within a fifth has a finger over each key.
_UNDER_THE_HAND = 7
_BLACK = is_black(np.arange(12)).tolist()


@dataclass(frozen=True, slots=True)
class Grip:
    """Rows of the notes, with `struck` from the thumb's side outward.

    `recalled` is the note just left, if any: a state remembers its finger, so that prices can
    look two notes back. `dropped` were held, and must be let go for want of fingers; `spare` were
    struck, and get none.
    """

    held: tuple[int, ...]
    recalled: tuple[int, ...]
    struck: tuple[int, ...]
    wide_thumb: bool
    dropped: tuple[int, ...]
    spare: tuple[int, ...]

    @property
    def rows(self) -> tuple[int, ...]:
        return self.held + self.recalled + self.struck

    def states(self, fingers: tuple[int, ...]) -> tuple[Ints, Floats]:
        """Each way to finger `rows`, as numbers and as five ones or zeros per row."""
        shape = len(self.held), len(self.recalled), len(self.struck)
        return _states(*shape, self.wide_thumb, fingers)


@cache
def _states(
    held: int, recalled: int, struck: int, wide_thumb: bool, fingers: tuple[int, ...]
) -> tuple[Ints, Floats]:
    chords = list(combinations(fingers, struck))
    if wide_thumb:
        chords += [(0, 0, *rest) for rest in combinations(fingers[1:], struck - 2)]
    states = np.array(
        [
            kept + last + chord
            for chord in chords
            for kept in permutations([finger for finger in fingers if finger not in chord], held)
            for last in permutations(fingers, recalled)
        ]
    )
    return states, np.eye(5)[states].reshape(len(states), -1)


def chord_numbers(notes: Notes, *, within_s: float = _CHORD_S) -> Ints:
    """Number the notes alike that are struck together: close in time, and before any is let go."""
    numbers, number, began_s, until_s = np.zeros(len(notes), int), -1, np.nan, -np.inf
    onset, offset = notes.onset.tolist(), notes.offset.tolist()
    for row in np.lexsort((notes.offset, notes.onset)).tolist():
        if onset[row] >= until_s and onset[row] != began_s:
            number, began_s, until_s = number + 1, onset[row], onset[row] + within_s
        numbers[row], until_s = number, min(until_s, offset[row])
    return numbers


def grips(notes: Notes, fingers: tuple[int, ...]) -> tuple[list[Grip], dict[int, int]]:
    """Take a right hand's notes, chord by chord. Also return each unison's other row."""
    onset, offset, pitch = (c.tolist() for c in (notes.onset, notes.offset, notes.pitch))
    made: list[Grip] = []
    twins: dict[int, int] = {}
    for first, stop in runs(chord_numbers(notes)):
        now_s = min(onset[first:stop])
        keys: dict[int, int] = {}
        for row in sorted(range(first, stop), key=lambda row: (pitch[row], -offset[row])):
            if keys.setdefault(pitch[row], row) != row:
                twins[row] = keys[pitch[row]]
        struck = tuple(keys.values())
        spare = len(struck) - len(fingers) - 1
        while spare < 0 or not _fits(struck[spare:], pitch, fingers):
            spare = max(spare + 1, 0)
        wide_thumb = _thumb_covers(struck[spare:], pitch, fingers)
        before = made[-1].held + made[-1].struck if made else ()
        held = tuple(r for r in before if offset[r] > now_s and pitch[r] not in keys)
        over = max(len(held) - max(len(fingers) - len(struck), 0), 0)
        last = made[-1].struck if made else ()
        recalled = last if len(last) == len(struck) == 1 and len(held) < 2 and last != held else ()
        made.append(
            Grip(held[over:], recalled, struck[spare:], wide_thumb, held[:over], struck[:spare])
        )
    return made, twins


def _thumb_covers(struck: tuple[int, ...], pitch: list[int], fingers: tuple[int, ...]) -> bool:
    """Whether the thumb can lie on two keys, in a chord that is wide or full enough to want it."""
    if len(struck) < 3 or fingers[0] != 0:
        return False
    low, high = pitch[struck[0]], pitch[struck[1]]
    if pitch[struck[-1]] - low <= _UNDER_THE_HAND and len(struck) <= len(fingers):
        return False
    return high - low <= 2 and _BLACK[low % 12] == _BLACK[high % 12]


def _fits(struck: tuple[int, ...], pitch: list[int], fingers: tuple[int, ...]) -> bool:
    return len(struck) <= len(fingers) or _thumb_covers(struck, pitch, fingers)
