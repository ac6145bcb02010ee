"""Finger one hand's notes on the piano."""

from collections.abc import Mapping
from functools import cache
from importlib import resources
from itertools import accumulate, combinations

import numpy as np

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.fingering.grips import chord_numbers, grips
from hands2midi.fingering.lattice import FORBIDDEN, best_path, state_chances
from hands2midi.fingering.piano import spans
from hands2midi.fingering.piano.costs import (
    BY_INTERVAL,
    WIDEST,
    Places,
    nearly_together,
    pair_terms,
    single_terms,
    still_held,
)
from hands2midi.fingering.piano.returns import pooled, returns
from hands2midi.fingering.profile import Hand
from hands2midi.notes import LEFT, RIGHT, Notes

# Per semitone by which two fingers that are down together exceed their reach.
_OVERSTRETCH = 4.0
_WIDE_THUMB = 2.0
# For fingers out of order in a chord that is a little spread. Only a given finger outweighs it.
_TANGLED = FORBIDDEN / 100
# For each finger of a chord that must cross one that holds a key.
_CHORD_ACROSS = 4.0
# The price of a finger that the first pass gave no chance.
_LIKELIEST = 20.0
# And of another finger than a note has in its returns. Only awkward neighbours cost more.
_FINGERED_ANEW = 8.0
# The weight of the hand's limits beside that price.
_LIMITS_BESIDE_CHANCES = 6.0
# Of a new piece, the learned prices are surer than they should be.
_TRUST = 0.75
# The mirror of the keyboard that stands on a D.
_MIRROR = 124


@cache
def learned_tables() -> dict[str, Floats]:
    """The prices that models/train_fingers.py fitted."""
    with (resources.files(__package__) / "piano.npz").open("rb") as file, np.load(file) as stored:
        return {name: table.astype(float) for name, table in stored.items()}


def _for_hand(tables: Mapping[str, Floats], hand: Hand) -> dict[str, Floats]:
    """To a small hand, an interval feels as a wider one does to the usual hand."""
    interval = np.arange(-WIDEST, WIDEST + 1)[:, None, None]
    felt = np.where(abs(interval) > 2, np.round(interval / spans.size(hand)), interval)
    rows = felt.clip(-WIDEST, WIDEST).astype(int) + WIDEST
    return {
        name: np.take_along_axis(table, rows, 0) if name in BY_INTERVAL else table
        for name, table in tables.items()
    }


def as_right_hand(notes: Notes, side: str) -> tuple[Notes, Ints]:
    """Mirror a left hand, and sort each chord from the thumb outward. Also return that order."""
    pitch = _MIRROR - notes.pitch if side == LEFT else notes.pitch
    order = np.lexsort((pitch, chord_numbers(notes)))
    return notes.with_columns(pitch=pitch)[order], order


class PianoLattice:
    """One hand's lattice. Notes are sorted by onset; the fingers that they have are kept.

    `seen` holds further prices per note and finger, beside which ours count by `weight`.
    """

    def __init__(
        self, notes: Notes, side: str, hand: Hand, *, seen: Floats | None = None, weight: float = 1
    ) -> None:
        self.notes, self.order = as_right_hand(notes, side)
        self._hand, self._weight = hand, weight
        self.grips, self._twins = grips(self.notes, hand.fingers)
        self.states = [grip.states(hand.fingers) for grip in self.grips]
        places = Places.of(self.grips, len(notes))
        # Each step's pairs: every note of the last grip with every one of this, then its chord.
        listed = [
            [
                *((a, b, b in grip.struck) for a in before for b in grip.rows),
                *((a, b, True) for a, b in combinations(grip.struck, 2)),
            ]
            for grip, before in zip(self.grips, [(), *(g.rows for g in self.grips)], strict=False)
        ]
        self._starts = list(accumulate(map(len, listed), initial=0))
        a, b, new = np.array([p for step in listed for p in step], int).reshape(-1, 3).T
        self.single_terms = list(single_terms(self.notes, self.grips, places, left=side == LEFT))
        self.pair_terms = list(pair_terms(self.notes, places, a, b, new > 0))
        self._given_singles = self._given(0 if seen is None else seen[self.order])
        self._given_pairs = self._limits(a, b, new > 0, places)

    def _given(self, seen: Floats | float) -> Floats:
        fixed = self.notes.finger.copy()
        for row, twin in self._twins.items():
            fixed[twin] = fixed[twin] or fixed[row]
        other = (fixed[:, None] > 0) & (fixed[:, None] != np.arange(1, 6))
        return np.asarray(FORBIDDEN / 10 * other + self._hand.reluctance + seen)

    def _limits(self, a: Ints, b: Ints, new: Bools, places: Places) -> Floats:
        """What no hand can strike counts in full, however little habit does. A key that seems to be
        held may only ring, so that counts as habit."""
        interval = self.notes.pitch[b] - self.notes.pitch[a]
        chord = new & (places.grip[a] == places.grip[b])
        in_reach = new & ~chord & (interval != 0) & (abs(interval) <= spans.reach(self._hand))
        spread = in_reach & nearly_together(self.notes, a, b)
        held = self._weight * (in_reach & still_held(self.notes, a, b))
        over = (abs(interval)[:, None, None] - spans.reaches(self._hand)).clip(0)
        strain = _OVERSTRETCH * over * np.maximum(chord | spread, held)[:, None, None]
        strain[chord, 0, 0] += _WIDE_THUMB
        crossed = interval[:, None, None] * (np.arange(5) - np.arange(5)[:, None]) <= 0
        crossing = _TANGLED * spread + _CHORD_ACROSS * held * (places.size[b] > 1)
        strain += crossed * crossing[:, None, None]
        return np.asarray(strain + FORBIDDEN * (a == b)[:, None, None] * (1 - np.eye(5)))

    def priced(self, tables: Mapping[str, Floats]) -> PianoLattice:
        """Look up every price."""
        tables = _for_hand(tables, self._hand)
        self._singles, self._pairs = self._given_singles.copy(), self._given_pairs.copy()
        for prices, terms in ((self._singles, self.single_terms), (self._pairs, self.pair_terms)):
            for name, index, share in terms:
                shares = self._weight * np.broadcast_to(share, index.shape)
                used = np.flatnonzero(shares)
                prices[used] += (tables[name][index[used]].T * shares[used]).T
        return self

    def __len__(self) -> int:
        return len(self.grips)

    def pairs_of(self, step: int) -> tuple[slice, slice]:
        """Where a step's pairs are: those with the grip before, and those within its chord."""
        start = self._starts[step]
        middle = start + len(self.grips[step].rows) * len(self.grips[step - 1].rows) * (step > 0)
        return slice(start, middle), slice(middle, self._starts[step + 1])

    def holding(self, step: int) -> Floats:
        struck = self.grips[step].struck
        fingers = self.states[step][0][:, -len(struck) :]
        if len(struck) == 1:
            return np.asarray(self._singles[struck[0]][fingers[:, 0]])
        low, high, each = chord_pairs(len(struck))
        within = self._pairs[self.pairs_of(step)[1]][each, fingers[:, low], fingers[:, high]]
        return np.asarray(self._singles[struck, fingers].sum(1) + within.sum(1))

    def moving(self, step: int) -> Floats:
        before, now = self.states[step - 1][1], self.states[step][1]
        blocks = self._pairs[self.pairs_of(step)[0]].reshape(before.shape[1] // 5, -1, 5, 5)
        return np.asarray(before @ blocks.swapaxes(1, 2).reshape(before.shape[1], -1) @ now.T)

    def chances(self) -> Floats:
        """For each of the lattice's own notes, the chance of each finger."""
        found = np.full((len(self.notes), 5), 0.2)
        for grip, (_, used), chance in zip(
            self.grips, self.states, state_chances(self, trust=_TRUST), strict=True
        ):
            found[list(grip.struck)] = (chance @ used).reshape(-1, 5)[-len(grip.struck) :]
        found[list(self._twins)] = found[list(self._twins.values())]
        return found

    def toward_likeliest(self) -> PianoLattice:
        """Price each finger by its chance over all ways of playing, not by the one best way.

        That agrees with editors more often. The old prices still keep the way through playable.
        """
        place = returns(self.notes)
        chances = pooled(self.notes, self.chances(), place)
        anew = (chances < chances.max(1, keepdims=True)) & (np.bincount(place)[place, None] > 1)
        self._singles += _LIKELIEST * (1 - chances) + _FINGERED_ANEW * anew
        self._singles += _LIMITS_BESIDE_CHANCES * self._given_singles
        self._pairs += _LIMITS_BESIDE_CHANCES * self._given_pairs
        return self

    def fingers(self) -> Ints:
        """The best finger of each note, from 1; 0 where the hand has none left."""
        found = [0] * len(self.notes)
        path, _ = best_path(self)
        for grip, (states, _), state in zip(self.grips, self.states, path, strict=True):
            for row, finger in zip(grip.struck, states[state, -len(grip.struck) :], strict=True):
                found[row] = finger + 1
        for row, twin in self._twins.items():
            found[row] = found[twin]
        return np.asarray(
            np.where(self.notes.finger, self.notes.finger, found)[self.order.argsort()]
        )


@cache
def chord_pairs(size: int) -> tuple[Ints, Ints, Ints]:
    """The lower and the higher note of each pair in a chord, and the pair's number."""
    low, high = np.triu_indices(size, 1)
    return low, high, np.arange(len(low))


def suggest(notes: Notes, hands: Mapping[str, Hand] | None = None) -> Ints:
    """A finger for every note that has a hand, around the fingers that it has already."""
    fingers = notes.finger.copy()
    order = np.argsort(notes.onset, kind="stable")
    for side in (LEFT, RIGHT):
        rows, hand = order[notes.hand[order] == side], hands[side] if hands else Hand()
        if len(rows) and hand.fingers:
            lattice = PianoLattice(notes[rows], side, hand).priced(learned_tables())
            fingers[rows] = lattice.toward_likeliest().fingers()
    return fingers
