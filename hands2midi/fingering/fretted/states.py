"""The states of the search: every way to sound a set of notes together."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.fingering.fretted.hand import FrettingHand
from hands2midi.fingering.fretted.instruments import Neck
from hands2midi.fingering.fretted.poses import Poser
from hands2midi.fingering.profile import Hand

TAP = 5
# Of the fingerings of one shape, only the easiest few become states.
_FINGERINGS = 4
# While only open strings sound, the hand waits at one of the first so many frets.
_WAITING = 12
# A tap is this many frets above the index finger.
_TAP_ABOVE = range(4, 13, 2)
_FINGER_SPACING_MM = 27


class Demand(NamedTuple):
    """A pitch, and what is settled about it. A string or finger of 0 is free; both count from 1.

    An ornament needs a stopped string, and `slide` frets of room to move along it.
    """

    pitch: int
    string: int = 0
    finger: int = 0
    stopped: bool = False
    slide: int = 0
    tappable: bool = False


type Chord = tuple[Demand, ...]


@dataclass(frozen=True, slots=True, eq=False)
class States:
    """A row per state. `strings` has a column per note, and `frets` and `fingers` one per string.

    `position` is the fret under the index finger, in halves. `wrist` is NaN with no finger down.
    """

    strings: Ints
    frets: Ints
    fingers: Ints
    position: Ints
    strain: Floats
    wrist: Floats

    def __len__(self) -> int:
        return len(self.strain)


class Repertoire:
    """The states of chords for one hand on one neck, found when they are first asked for."""

    def __init__(self, neck: Neck, hand: Hand) -> None:
        self.neck, self.poser = neck, Poser(neck, FrettingHand(hand))
        self._widest = [self.poser.widest(fret) for fret in range(neck.last_fret + 1)]
        third_fret_mm = float(np.diff(neck.wire_mm([2, 3]))[0])
        self._frets_per_finger = max(round(_FINGER_SPACING_MM / third_fret_mm), 1)
        self._placings: dict[Chord, list[tuple[tuple[int, ...], int, int]]] = {(): [((), 99, 0)]}
        self._states: dict[Chord, States] = {}

    def __getitem__(self, chord: Chord) -> States:
        if chord not in self._states:
            self.learn([chord])
        return self._states[chord]

    def learn(self, chords: Iterable[Chord]) -> None:
        """Solve many chords at once, which is much faster than one by one."""
        new = [chord for chord in dict.fromkeys(chords) if chord not in self._states]
        for fixed in (False, True):
            if batch := [chord for chord in new if any(d.finger for d in chord) == fixed]:
                self._learn(batch, fixed)

    def places(self, demand: Demand) -> list[tuple[int, int]]:
        """The strings, from 0, and the frets that would do for a note alone."""
        lowest, highest = demand.stopped - min(demand.slide, 0), self.neck.last_fret - demand.slide
        return [
            (string, fret)
            for string, fret in self.neck.places(demand.pitch)
            if demand.string in (0, string + 1) and lowest <= fret <= highest
        ]

    def _placed(self, chord: Chord) -> list[tuple[tuple[int, ...], int, int]]:
        """A string for each note, with the lowest and the highest fret that is stopped."""
        if chord not in self._placings:
            found, places = [], self.places(chord[-1])
            for strings, low, high in self._placed(chord[:-1]):
                for string, fret in places:
                    if string in strings:
                        continue
                    if not fret:
                        found.append(((*strings, string), low, high))
                    elif (top := max(high, fret)) <= self._widest[bottom := min(low, fret)]:
                        found.append(((*strings, string), bottom, top))
            self._placings[chord] = found
        return self._placings[chord]

    def _learn(self, chords: list[Chord], fixed: bool) -> None:
        low = np.array(self.neck.open_pitches)
        strings = [
            np.array([p[0] for p in self._placed(c)], int).reshape(-1, len(c)) for c in chords
        ]
        starts = list(accumulate(map(len, strings), initial=0))
        shapes = np.full((starts[-1], len(low)), -1)
        wanted = np.zeros_like(shapes)
        for chord, own, start in zip(chords, strings, starts, strict=False):
            each = np.arange(start, start + len(own))[:, None]
            shapes[each, own] = [demand.pitch for demand in chord] - low[own]
            wanted[each, own] = [demand.finger for demand in chord]
        shape, fingers, position, strain, wrist = self._ways(shapes, wanted, fixed)
        edges = np.searchsorted(shape, starts).tolist()
        for n, chord in enumerate(chords):
            rows, part = shape[edges[n] : edges[n + 1]], slice(edges[n], edges[n + 1])
            columns = (fingers[part], position[part], strain[part], wrist[part])
            states = States(strings[n][rows - starts[n]], shapes[rows], *columns)
            self._states[chord] = self._with_taps(chord[0], states) if len(chord) == 1 else states

    def _ways(
        self, shapes: Ints, wanted: Ints, fixed: bool
    ) -> tuple[Ints, Ints, Ints, Floats, Floats]:
        """Sorted by shape: its row, the fingers, the position, the strain and the wrist."""
        poses = self.poser.poses(shapes, any_order=fixed)
        asked = wanted[poses.shape] * (poses.fingers > 0)
        rows = np.flatnonzero(((asked == 0) | (asked == poses.fingers)).all(1))
        rows = rows[np.lexsort((poses.strain[rows], poses.shape[rows]))]
        rank = np.arange(len(rows)) - np.searchsorted(poses.shape[rows], poses.shape[rows])
        shape, fingers, strain, wrist = poses.only(rows[rank < _FINGERINGS])
        under_index = (shapes[shape] - (fingers - 1) * self._frets_per_finger) * (fingers > 0)
        position = np.rint(2 * under_index.sum(1) / (fingers > 0).sum(1)).clip(0).astype(int)

        waits = np.arange(1, min(_WAITING, self.neck.last_fret) + 1)
        idle = np.repeat(np.flatnonzero(shapes.max(1) == 0), len(waits))
        order = np.argsort(np.append(shape, idle), kind="stable")
        return (
            np.append(shape, idle)[order],
            np.vstack([fingers, 0 * shapes[idle]])[order],
            np.append(position, np.resize(2 * waits, len(idle)))[order],
            np.append(strain, np.zeros(len(idle)))[order],
            np.vstack([wrist, np.full((len(idle), 4), np.nan)])[order],
        )

    def _with_taps(self, demand: Demand, states: States) -> States:
        if demand.finger != TAP and (demand.finger or not demand.tappable):
            return states
        taps = [
            (s, f, max(f - above, 1)) for s, f in self.places(demand) if f for above in _TAP_ABOVE
        ]
        string, fret, under_index = np.array(taps, int).reshape(-1, 3).T
        on = np.eye(len(self.neck.tuning), dtype=int)[string]
        return States(
            np.vstack([states.strings, string[:, None]]),
            np.vstack([states.frets, on * (fret[:, None] + 1) - 1]),
            np.vstack([states.fingers, on * TAP]),
            np.append(states.position, 2 * under_index),
            np.append(states.strain, np.zeros(len(taps))),
            np.vstack([states.wrist, np.full((len(taps), 4), np.nan)]),
        )
