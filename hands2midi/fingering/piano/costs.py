"""What makes a fingering dear: the learned tables, and which of their rows each note looks up.

All is for a right hand; a left hand is mirrored first. Single tables have a column per finger,
and pair tables a five by five block per row.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.fingering.grips import Grip
from hands2midi.notes import Notes
from hands2midi.vision.keyboard.geometry import is_black

# Tables by interval run from this many semitones down to as many up.
WIDEST = 16
BY_INTERVAL = ("next", "unhurried", "rested", "skip", "outer", "inner", "held", "chord", "frame")
_AHEAD = 5
_PHRASE_REST_S = 0.25
# A shorter overlap is only legato, and asks for no stretch.
_LEGATO_S = 0.12
# No thumb passes under so quickly after a key that stays down.
SPREAD_S = 0.07


class Term(NamedTuple):
    """Each note or pair pays `share` of its `row` of the table `name`."""

    name: str
    row: Ints
    share: Floats | Bools | float = 1.0


class Places(NamedTuple):
    """For each note: its grip, that grip's size, and whether it is its lowest and highest note."""

    grip: Ints
    size: Ints
    lowest: Bools
    highest: Bools

    @classmethod
    def of(cls, grips: list[Grip], count: int) -> Places:
        columns = np.zeros((count, 3), int)
        rows = [row for grip in grips for row in grip.struck]
        columns[rows] = [
            (number, len(grip.struck), rank)
            for number, grip in enumerate(grips)
            for rank in range(len(grip.struck))
        ]
        grip, size, rank = columns.T
        return cls(grip, size, rank == 0, rank == size - 1)


def single_terms(notes: Notes, grips: list[Grip], places: Places, *, left: bool) -> Iterator[Term]:
    """Black keys, weak fingers, and leaving room for the notes around."""
    pitch, at = notes.pitch, places.grip
    role = places.lowest + 2 * places.highest
    alone = places.size == 1
    yield Term("key", 8 * left + 2 * role + is_black(pitch))
    yield Term("pitch", pitch % 12, alone)
    low, high = (pitch[[grip.struck[end] for grip in grips]] for end in (0, -1))
    yield Term("shape", 14 * role + (high - low)[at].clip(0, 13), ~alone)

    first = np.array([grip.struck[0] for grip in grips])
    resting = notes.onset[first[1:]] - np.maximum.accumulate(notes.offset)[first[:-1]]
    phrase = np.append(0, np.cumsum(resting > _PHRASE_REST_S))
    turns = []
    for name, way in (("behind", -1), ("ahead", 1)):
        others = at[:, None] + way * np.arange(1, _AHEAD + 1)
        inside = (others >= 0) & (others < len(grips))
        others = others.clip(0, len(grips) - 1)
        inside &= phrase[others] == phrase[at, None]
        above = ((high[others] - pitch[:, None]) * inside).max(1).clip(0, 12)
        below = ((pitch[:, None] - low[others]) * inside).max(1).clip(0, 12)
        yield Term(f"above_{name}", above + 13 * alone)
        yield Term(f"below_{name}", below + 13 * alone)
        move = (low + high)[others[:, 0]] / 2 - pitch
        turns.append(
            np.where(inside[:, 0], np.digitize(move, [-7.5, -2.5, -0.1, 0.1, 2.5, 7.5]), 7)
        )
    yield Term("turn", 8 * turns[0] + turns[1], alone)

    # In a run, the lie of the black keys on both sides decides where the thumb can pass.
    around = low[(at[:, None] + np.arange(-2, 3)).clip(0, len(grips) - 1)]
    in_run = alone & (np.abs(np.diff(around)) <= 2).all(1) & (np.ptp(around, axis=1) > 2)
    lie = is_black(np.sort(around)) @ (1 << np.arange(5))
    yield Term("lie", lie + 32 * left + 64 * (pitch == around.max(1)), 3.0 * in_run)


def still_held(notes: Notes, earlier: Ints, later: Ints) -> Bools:
    """Whether the hand must really keep one key down while it strikes the other."""
    return np.asarray(notes.offset[earlier] > notes.onset[later] + _LEGATO_S)


def nearly_together(notes: Notes, earlier: Ints, later: Ints) -> Bools:
    """Whether two keys are one chord, struck unevenly, and not two notes of a quick run."""
    lag_s = np.abs(notes.onset[later] - notes.onset[earlier])
    both_s = np.minimum(notes.offset[earlier], notes.offset[later]) - notes.onset[later]
    return np.asarray((lag_s < SPREAD_S) & (both_s > lag_s))


def pair_terms(notes: Notes, places: Places, a: Ints, b: Ints, new: Bools) -> Iterator[Term]:
    """Spans, crossings, repeats and time to move, from notes `a` to the `new` ones of `b`."""
    interval = notes.pitch[b] - notes.pitch[a]
    row = interval.clip(-WIDEST, WIDEST) + WIDEST
    apart = np.where(new, places.grip[b] - places.grip[a], -1)
    time_s = notes.onset[b] - notes.onset[a]
    sizes = places.size[a] * places.size[b]
    in_line, by_chords = (apart == 1) & (sizes == 1), (apart == 1) & (sizes > 1)
    hurry = 1 / (1 + time_s.clip(0) / 0.8)
    rested = 1 - np.exp(-(notes.onset[b] - notes.offset[a]).clip(0) / 0.4)
    yield Term("next", row, in_line * (1 - rested))
    yield Term("unhurried", row, in_line * (1 - rested) * 2 * (0.8 - hurry))
    yield Term("rested", row, in_line * rested * hurry)
    yield Term("skip", row, (apart == 2) * hurry / sizes.clip(1))
    outer = 0.5 * (places.lowest[a] & places.lowest[b]) + 0.5 * (
        places.highest[a] & places.highest[b]
    )
    yield Term("outer", row, by_chords * outer * hurry)
    yield Term("inner", row, by_chords * hurry / sizes.clip(1))
    yield Term("held", row, (apart > 0) & still_held(notes, a, b) & (np.abs(interval) < WIDEST))
    neighbours = np.abs(b - a) == 1
    yield Term("chord", row, (apart == 0) & neighbours)
    yield Term("frame", row, (apart == 0) & ~neighbours)

    colours = 2 * is_black(notes.pitch[a]) + is_black(notes.pitch[b])
    leap = np.digitize(interval, [-2.5, 0, 2.5])
    yield Term("colours", 4 * colours + leap, in_line * (1 - rested) * (interval != 0))
    step = interval.clip(-2, 2) + 2
    yield Term(
        "step", 5 * (notes.pitch[a] % 12) + step, in_line * (1 - rested) * (abs(interval) <= 2)
    )
