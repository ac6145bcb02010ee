"""The lattice of a piece on a neck, and the notes that a path through it gives."""

from collections.abc import Mapping

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.fingering.fretted.habits import Habits, Sounding, circumstances, learned_prices
from hands2midi.fingering.fretted.instruments import Neck
from hands2midi.fingering.fretted.playable_chords import LEGATO_S, Change, Step
from hands2midi.fingering.fretted.states import TAP, States
from hands2midi.notes import Notes

_TAPPING = 1.0
# The weight of strain where a guitarist's habits already tell much of what is awkward.
_STRAIN_ON_GUITARS = 0.7
# On other necks, strain must tell more.
_STRAIN_ELSEWHERE = 2.2


class FretLattice:
    """The prices of steps through `notes`."""

    def __init__(
        self,
        steps: list[Step],
        notes: Notes,
        neck: Neck,
        prices: Mapping[str, Floats] | None = None,
    ) -> None:
        self.steps, self.habits, self._sounding = steps, Habits(neck), Sounding(notes)
        self.for_holding, self.for_moving, self._keys = circumstances(steps, notes, neck)
        self._prices = prices or learned_prices()
        unique = list(dict.fromkeys(step.states for step in steps))
        frets, fingers, position, strain = (
            np.concatenate([getattr(states, name) for states in unique])
            for name in ("frets", "fingers", "position", "strain")
        )
        given = strain * (_STRAIN_ELSEWHERE if neck.climb else _STRAIN_ON_GUITARS)
        given += _TAPPING * (fingers == TAP).any(1) + neck.climb * frets.clip(0).sum(1)
        edges = np.cumsum([len(states) for states in unique])[:-1]
        rows = np.split(self.habits.holding(frets, fingers, position), edges, axis=1)
        self.given = dict(zip(unique, np.split(given, edges), strict=True))
        self._rows = dict(zip(unique, rows, strict=True))
        self._held: dict[tuple[States, int], Floats] = {}

    def __len__(self) -> int:
        return len(self.steps)

    def holding_rows(self, step: int) -> Ints:
        states = self.steps[step].states
        return np.vstack([self._rows[states], self.habits.in_key(states, self._keys[step])])

    def moving_rows(self, step: int) -> list[Ints]:
        return self.habits.moving(self.steps[step - 1], self.steps[step], self._sounding)

    def holding(self, step: int) -> Floats:
        states, _ = key = self.steps[step].states, self._keys[step]
        if key not in self._held:
            self._held[key] = self._prices["holding"][self.holding_rows(step)].sum(0)
        return np.asarray(self._held[key] @ self.for_holding[step] + self.given[states])

    def moving(self, step: int) -> Floats:
        prices = self._prices["moving"] @ self.for_moving[step]
        first, *others = (prices.take(rows) for rows in self.moving_rows(step))
        return np.asarray(sum(others, first))


def played(notes: Notes, steps: list[Step], path: list[int]) -> tuple[Notes, list[Change]]:
    """Give each note its place, and end it where its string or its finger is needed elsewhere."""
    place = np.tile([0, -1, 0], (len(notes), 1))
    onset, offset = notes.onset.tolist(), notes.offset.tolist()
    ringing: dict[int, int] = {}
    for step, state in zip(steps, path, strict=True):
        strings = dict(zip(step.rows, step.states.strings[state].tolist(), strict=True))
        frets, fingers = step.states.frets[state].tolist(), step.states.fingers[state].tolist()
        taken = {strings[row]: row for row in step.struck}
        for string, row in list(ringing.items()):
            let_ring = place[row, 1] == 0 or offset[row] <= step.time_s + LEGATO_S
            if string in taken or not (strings.get(row) == string or let_ring):
                stop_s = onset[taken[string]] if string in taken else step.time_s
                offset[row] = min(offset[row], stop_s)
                del ringing[string]
        ringing |= taken
        for string, row in taken.items():
            place[row] = string + 1, frets[string], fingers[string]
    short = np.flatnonzero(notes.offset - offset > LEGATO_S).tolist()
    columns = dict(zip(("string", "fret", "finger"), place.T, strict=True))
    return notes.with_columns(offset=offset, **columns), [Change(r, "shortened") for r in short]
