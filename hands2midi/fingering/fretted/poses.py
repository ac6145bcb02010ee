"""Which fingers can hold a shape, with the wrist where, and at what strain.

A shape is a fret for each string: 0 if open, and -1 if silent.
"""

from itertools import combinations_with_replacement, product
from typing import NamedTuple

import numpy as np

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.fingering.fretted.hand import FrettingHand
from hands2midi.fingering.fretted.instruments import MOST_FRETS, MOST_STRINGS, Neck

# A string sounds clean if the finger is within this part of the way back to the fret before.
_BEHIND_WIRE = (0.1, 0.72)
# A wrist is tried at these steps along the neck.
_STEP_MM = 8
# The first such place, behind the nut.
_FIRST_MM = -128
# How many steps behind its fret a finger's search begins.
_BEHIND = 12
# How many steps it covers.
_WINDOW = 18
_ATTITUDES = np.array(list(product((-14, -27, -41), (-12, 6), (-12, 2, 18, 36))), np.float32)
_TURN_STRAIN = ((_ATTITUDES[:, 2] - 6) / 45) ** 2
# Fingers can slant, so one that is further across leaves the next this much room along the neck.
_SLANT = 0.62
# The last bone alone can lie on strings this far apart, and the finger then clears the rest.
_LAST_BONE_MM = 21
_CONTACTS = (4, MOST_FRETS + 1, MOST_STRINGS, MOST_STRINGS)
_BATCH = 256


class Poses(NamedTuple):
    """A row per way to hold a shape. `fingers` has one for each string, from 1, or else 0."""

    shape: Ints
    fingers: Ints
    strain: Floats
    wrist: Floats

    def only(self, rows: Ints | Bools) -> Poses:
        return Poses(self.shape[rows], self.fingers[rows], self.strain[rows], self.wrist[rows])


class Poser:
    """Solves each finger's reach to a place when a shape first needs it."""

    def __init__(self, neck: Neck, hand: FrettingHand) -> None:
        self.neck, self.hand = neck, hand
        wires = neck.wire_mm(np.arange(-1, neck.last_fret + 1))
        self._high, self._low = (
            (wires[1:] - share * np.diff(wires)).astype(np.float32) for share in _BEHIND_WIRE
        )
        self._gaps = hand.gaps_mm()
        self._slot = ((self._high - _FIRST_MM) // _STEP_MM).astype(int)
        # Row 0 is a finger that is not down.
        self._row_of = np.zeros(_CONTACTS, int)
        self._strains = np.zeros((1, self._slot[-1] + _WINDOW, len(_ATTITUDES)), np.float32)

    def widest(self, fret: int) -> int:
        """No finger reaches beyond this fret while another holds `fret`."""
        return int(np.searchsorted(self._low, self._high[fret] + self._gaps.max())) - 1

    def tip(self, finger: Ints, wrist: Floats, string: Ints, fret: Ints) -> tuple[Floats, Floats]:
        """The x and y at which a finger stops a string."""
        y = self.neck.across_mm(string, self._high[fret]).astype(np.float32)
        return self.hand.easy_x(finger, wrist, y).clip(self._low[fret], self._high[fret]), y

    def poses(self, shapes: Ints, *, any_order: bool = False) -> Poses:
        """Every way to hold shapes that have a stopped string.

        Fingers go in order, fret by fret and from the bass, unless `any_order` is set.
        """
        counts = (shapes > 0).sum(1)
        found = [Poses(np.zeros(0, int), shapes[:0], np.zeros(0), np.zeros((0, 4)))]
        for count in np.unique(counts[counts > 0]).tolist():
            rows, fingers = np.flatnonzero(counts == count), self.hand.fingers
            ways = (
                product(fingers, repeat=count)
                if any_order and count < 7
                else combinations_with_replacement(fingers, count)
            )
            poses = self._held_by(shapes[rows], np.array(list(ways), int).reshape(-1, count))
            found.append(poses._replace(shape=rows[poses.shape]))
        return Poses(*map(np.concatenate, zip(*found, strict=True)))

    def _held_by(self, shapes: Ints, ways: Ints) -> Poses:
        order = np.where(shapes > 0, shapes * MOST_STRINGS - np.arange(shapes.shape[1]), 10**4)
        string = order.argsort(1)[:, : ways.shape[1]]
        fret = np.take_along_axis(shapes, string, 1)
        shape, way = np.nonzero(self._fit(shapes, string, fret, ways))
        string, fret, finger = string[shape], fret[shape], ways[way]
        own = finger == np.arange(4)[:, None, None]
        far, near = (string * own).max(2), np.where(own, string, MOST_STRINGS - 1).min(2)
        rows = self._rows(np.arange(4)[:, None], (fret * own).max(2), far, near)
        first = self._slot[fret[:, 0]] - _BEHIND
        windows = np.lib.stride_tricks.sliding_window_view(self._strains, _WINDOW, 1).swapaxes(2, 3)
        best, strain = np.zeros(len(shape), int), np.zeros(len(shape))
        for start in range(0, len(shape), _BATCH):
            part = slice(start, start + _BATCH)
            total = windows[rows[:, part], first[part]].sum(0) + _TURN_STRAIN
            total = total.reshape(len(total), -1)
            best[part], strain[part] = total.argmin(1), total.min(1)
        slot, attitude = np.divmod(best, len(_ATTITUDES))
        wrist = np.column_stack([_FIRST_MM + _STEP_MM * (first + slot), self._attitudes[attitude]])
        fingers = np.zeros((len(shape), shapes.shape[1]), int)
        np.put_along_axis(fingers, string, finger + 1, 1)
        strain += self.hand.reluctance @ own.any(2)
        return Poses(shape, fingers, strain, wrist).only(np.isfinite(strain))

    @property
    def _attitudes(self) -> Floats:
        return _ATTITUDES * np.array([self.hand.size, self.hand.size, 1], np.float32)

    def _fit(self, shapes: Ints, string: Ints, fret: Ints, ways: Ints) -> Bools:
        """By shape and way: whether no finger passes through another, and no barré stops a note."""
        a, b = np.triu_indices(ways.shape[1], 1)
        low, high = self._low[fret], self._high[fret]
        y = self.neck.across_mm(string, high)
        lean = _SLANT * (y[:, a] - y[:, b])
        # By shape, pair of notes, and the finger on each.
        apart = np.arange(4) - np.arange(4)[:, None]
        room, gap, room_behind = (
            value[..., None, None]
            for value in (
                high[:, b] - low[:, a] + np.maximum(lean, 0.2 * lean),
                low[:, b] - high[:, a],
                high[:, a] - low[:, b] - np.minimum(lean, 0.2 * lean),
            )
        )
        needed = self.hand.tip_width_mm * np.sqrt(abs(apart))
        fits = (np.where(apart > 0, room, room_behind) >= needed) & (gap <= self._gaps)
        strings = np.arange(shapes.shape[1])
        lower = (shapes[:, None] >= 0) & (shapes[:, None] < fret[:, a, None])
        short = y[:, a] - y[:, b] <= _LAST_BONE_MM * self.hand.size
        under = (strings < string[:, a, None]) & (strings >= (string[:, b] * short)[..., None])
        barre = (fret[:, a] == fret[:, b]) & ~(lower & under).any(2)
        fits = np.where(apart == 0, barre[..., None, None], fits)
        return np.asarray(fits[:, np.arange(len(a)), ways[:, a], ways[:, b]].all(2))

    def _rows(self, finger: Ints, fret: Ints, far: Ints, near: Ints) -> Ints:
        """The rows of `_strains` for fingers that lie from one string to another."""
        contacts = np.ravel_multi_index((finger, fret, far, near), _CONTACTS)
        known = self._row_of.reshape(-1)
        if len(new := np.unique(contacts[(known[contacts] == 0) & (fret > 0)])):
            used = known.max() + 1
            if used + len(new) > len(self._strains):
                self._strains = np.resize(
                    self._strains, (2 * (used + len(new)), *self._strains.shape[1:])
                )
            known[new] = used + np.arange(len(new))
            self._solve(known[new], *(c[:, None, None] for c in np.unravel_index(new, _CONTACTS)))
        return np.asarray(known[contacts])

    def _solve(self, rows: Ints, finger: Ints, fret: Ints, far: Ints, near: Ints) -> None:
        slots = self._slot[fret] - _BEHIND - finger + np.arange(_WINDOW)[:, None]
        along = (_FIRST_MM + _STEP_MM * slots).astype(np.float32)
        wrist = np.array(np.broadcast_arrays(along, *self._attitudes.T))
        x, y = self.tip(finger, wrist, far, fret)
        angles = self.hand.angles(finger, wrist, (x, y, np.zeros(1, np.float32)))
        length = self.neck.across_mm(far - near, self._high[fret])
        flat = (length / _LAST_BONE_MM / self.hand.size - 1).clip(0, 1)
        strain = self.hand.strain(finger, angles, flat) + (far > near) * (0.4 + 0.5 * (finger > 0))
        self._strains[rows] = np.inf
        self._strains[rows[:, None], slots[..., 0]] = strain
