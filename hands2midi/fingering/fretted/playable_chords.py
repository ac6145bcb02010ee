"""Cut notes into steps that the hand can play, changing what must be changed and saying so."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from hands2midi.fingering.fretted.ornaments import Ornament
from hands2midi.fingering.fretted.states import Chord, Demand, Repertoire, States
from hands2midi.fingering.grips import chord_numbers
from hands2midi.notes import Notes
from hands2midi.smoothing import runs

# Notes of a strum that come later than this are steps of their own, under those still held.
_STRUM_S = 0.06
# A shorter overlap is only legato.
LEGATO_S = 0.06
_TAP_WITHIN_S = 0.17

type Kind = Literal["moved", "left out", "shortened", "refingered", "plain"]


@dataclass(frozen=True, slots=True)
class Change:
    """What was done to a note to make it playable. `row` is its place in the notes table.

    "moved" is by `octaves`; "refingered" lost the string or finger that it was given, and "plain"
    its bend, slide or vibrato.
    """

    row: int
    kind: Kind
    octaves: int = 0


class Step(NamedTuple):
    """The notes that sound from one moment on, in the order of the states' columns."""

    time_s: float
    rows: tuple[int, ...]
    struck: frozenset[int]
    states: States


class Arranger:
    """Takes notes sorted by onset. With `octaves`, a note is moved before it is left out."""

    def __init__(
        self,
        notes: Notes,
        repertoire: Repertoire,
        *,
        ornaments: Mapping[int, Ornament],
        octaves: bool = True,
        tapping: bool = False,
    ) -> None:
        self._repertoire, self._octaves = repertoire, octaves
        self._onset, self._offset = notes.onset.tolist(), notes.offset.tolist()
        self._pitch = notes.pitch.tolist()
        self._groups = [range(*run) for run in runs(chord_numbers(notes, within_s=_STRUM_S))]
        fast = np.diff(notes.onset, prepend=-np.inf, append=np.inf) < _TAP_WITHIN_S
        tappable = ((fast[:-1] | fast[1:]) & tapping).tolist()
        self._asked = [
            Demand(
                pitch, string, finger, row in ornaments, _slide(ornaments.get(row)), tappable[row]
            )
            for row, (pitch, string, finger) in enumerate(
                np.column_stack([notes.pitch, notes.string, notes.finger]).tolist()
            )
        ]
        self._demands = {
            row: fit for row, d in enumerate(self._asked) if (fit := self._in_range(d))
        }
        repertoire.learn(self._chord(held + struck) for held, struck in self._sounding(set()))
        self.steps = list(self._playable_steps())

    def changes(self) -> Iterator[Change]:
        """All but the shortened notes, which depend on the strings that are chosen."""
        for row, asked in enumerate(self._asked):
            if (got := self._demands.get(row)) is None:
                yield Change(row, "left out")
            elif got.pitch != asked.pitch:
                yield Change(row, "moved", (got.pitch - asked.pitch) // 12)
            elif (got.string, got.finger) != (asked.string, asked.finger):
                yield Change(row, "refingered")
            if got and asked.stopped and not got.stopped:
                yield Change(row, "plain")

    def _in_range(self, demand: Demand) -> Demand | None:
        shifts = sorted(range(-120, 121, 12), key=abs) if self._octaves else [0]
        if self._repertoire.places(demand):
            return demand
        tries = (
            fit
            for shift in shifts
            for fit in (
                demand._replace(pitch=demand.pitch + shift, string=0, finger=0),
                Demand(demand.pitch + shift),
            )
        )
        return next((fit for fit in tries if self._repertoire.places(fit)), None)

    def _chord(self, rows: list[int]) -> Chord:
        return tuple(sorted(self._demands[row] for row in rows))

    def _can(self, rows: list[int]) -> bool:
        fits = len(rows) <= len(self._repertoire.neck.tuning)
        return fits and len(self._repertoire[self._chord(rows)]) > 0

    def _sounding(self, let_go: set[int]) -> Iterator[tuple[list[int], list[int]]]:
        """The notes held, oldest first, and those struck. The caller may add to `let_go`."""
        before: list[int] = []
        most = len(self._repertoire.neck.tuning)
        for group in self._groups:
            if struck := [row for row in group if row in self._demands]:
                until_s = self._onset[struck[0]] + LEGATO_S
                again = {self._demands[row].pitch for row in struck}
                held = [
                    row
                    for row in before
                    if self._offset[row] > until_s
                    and row in self._demands
                    and row not in let_go
                    and self._demands[row].pitch not in again
                ]
                held = held[max(len(held) + len(struck) - most, 0) :]
                yield held, struck
                before = held + struck

    def _playable_steps(self) -> Iterator[Step]:
        let_go: set[int] = set()
        for held, struck in self._sounding(let_go):
            if not self._can(held + struck):
                struck = struck if self._can(struck) else self._thinned(struck)
                kept: list[int] = []
                # The bass rings on if it can, and then the latest notes.
                for row in sorted(
                    held, key=lambda r: (r != min(held, key=self._pitch.__getitem__), -r)
                ):
                    if struck and self._can([*kept, row, *struck]):
                        kept.append(row)
                    else:
                        let_go.add(row)
                held = kept
            if struck:
                rows = sorted(held + struck, key=self._demands.__getitem__)
                states = self._repertoire[self._chord(rows)]
                yield Step(self._onset[struck[0]], tuple(rows), frozenset(struck), states)

    def _thinned(self, struck: list[int]) -> list[int]:
        """Build a chord up from what matters most: fixed notes, melody, bass, then new pitches."""
        demands = self._demands
        top, *others = sorted(struck, key=lambda row: -self._pitch[row])
        order = [top, *others[-1:], *others[:-1]]
        names = [self._pitch[row] % 12 for row in order]
        rank = {
            row: (not demands[row].string, n > 1 and names[n] in names[:n])
            for n, row in enumerate(order)
        }
        kept: list[int] = []
        for row in sorted(order, key=rank.__getitem__):
            own, taken = demands[row], {demands[other].pitch for other in kept}
            moved = [own.pitch + shift for shift in (12, -12) if self._octaves]
            under = [p for p in moved if p not in taken and p < self._pitch[top]]
            tries = [
                own,
                own._replace(finger=0),
                own._replace(string=0, finger=0),
                Demand(own.pitch),
            ]
            for demands[row] in dict.fromkeys([*tries, *map(Demand, under)]):
                if self._can([*kept, row]):
                    kept.append(row)
                    break
            else:
                del demands[row]
        return sorted(kept)


def _slide(ornament: Ornament | None) -> int:
    return round(ornament.semitones) if ornament and ornament.kind == "slide" else 0
