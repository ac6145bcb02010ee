"""What players do: learned prices, and the rows of them that each state and each move looks up.

A row holds a price for each circumstance of `circumstances`; they are weighed and added.
"""

from functools import cache
from importlib import resources
from itertools import accumulate

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.fingering.fretted.instruments import Neck
from hands2midi.fingering.fretted.playable_chords import Step
from hands2midi.fingering.fretted.states import TAP, States
from hands2midi.notes import Notes

FARTHEST = 28
# Row 0 stands for nothing. "place", "degree" and "box" know a guitar's strings, and no others.
HOLDING = {
    "none": 1,
    "barre": 4 * 7,
    "pair": 6 * 8 * 3,
    "single": 6,
    "position": 42,
    "place": 6 * 22,
}
HOLDING |= {"open": 4 * 14, "gaps": 4 * 7, "beside": 4 * 15, "shape": 4093, "degree": 6 * 12}
HOLDING |= {"box": 12 * 2, "fret": 22}
MOVING = {
    "none": 1,
    "travel": 3 * (FARTHEST + 1),
    "fingers": 6 * 6 * 9,
    "line": 7 * 17,
    "hops": 5 * 5,
}
MOVING |= {"kept": 4 * 4, "cut": 7, "release": 6 * 2, "slid": 2}
_START = {
    name: start
    for tables in (HOLDING, MOVING)
    for name, start in zip(tables, accumulate(tables.values(), initial=0), strict=False)
}
_LOW, _HIGH = np.triu_indices(4, 1)
_MAJOR = np.array([1.0, 0, 0.8, 0, 1, 0.5, 0, 1, 0, 1, 0, 0.5])
# Seconds from a note's end to the next strike: a recorded note stops when its string is struck.
_RELEASES_S = np.array([-0.012, 0.004, 0.02, 0.06, 0.2])
# The stretch over which a passage's texture is judged.
_NEAR_S = 4.0
# The longer stretch over which its key is.
_KEY_S = 20.0


def rows_of(name: str) -> slice:
    """Where a table lies among the prices."""
    return slice(_START[name], _START[name] + (HOLDING | MOVING)[name])


@cache
def learned_prices() -> dict[str, Floats]:
    """The `holding` and `moving` prices that models/train_frets.py fitted."""
    with (resources.files(__package__) / "habits.npz").open("rb") as file, np.load(file) as stored:
        return {name: table.astype(np.float32) for name, table in stored.items()}


def circumstances(steps: list[Step], notes: Notes, neck: Neck) -> tuple[Floats, Floats, list[int]]:
    """By step: what weighs the holding prices, the moving prices, and the key's lowest fret."""
    time_s = np.array([step.time_s for step in steps])
    struck = [(n, row) for n, step in enumerate(steps) for row in step.struck]
    step, row = np.array(struck).T
    chroma = np.zeros((len(steps), 12))
    np.add.at(chroma, (step, notes.pitch[row] % 12), 1)

    def around(values: Floats, reach_s: float) -> Floats:
        sums = np.cumsum(np.concatenate([0 * values[:1], values]), axis=0)
        low, high = (np.searchsorted(time_s, time_s + way * reach_s) for way in (-1, 1))
        return np.asarray(((sums[high] - sums[low]).T / (high - low)).T)

    size = around(np.array([len(step.rows) for step in steps], float), _NEAR_S)
    chords = (size.clip(1, 4) - 1) / 1.5 - 1
    is_open = np.bincount(step, np.isin(notes.pitch[row], neck.open_pitches)).astype(float)
    openness = 4 * around(is_open, _NEAR_S) / around(chroma.sum(1), _NEAR_S) - 1
    # Music from a notation program repeats its gaps exactly. Editors stay nearer the nut.
    gaps = np.diff(time_s)
    exact = (abs(np.diff(gaps)) < 0.0025).mean() if len(gaps) > 1 else 1.0
    written = np.full(len(steps), 1.0 if neck.climb else np.clip(5 * exact - 1, 0, 1))
    hurry = 2 / (1 + np.append(9, gaps) / 0.25) - 1
    scales = np.array([np.roll(_MAJOR, tonic + neck.open_pitches[0]) for tonic in range(12)])
    keys = (around(chroma, _KEY_S) @ scales.T).argmax(1)
    one = np.ones(len(steps))
    holding = np.column_stack([one, chords, openness.clip(-1, 2), written]).astype(np.float32)
    return holding, np.column_stack([one, chords, hurry, written]).astype(np.float32), keys.tolist()


class Habits:
    """Finds the rows for a neck's states, and remembers what does not depend on the moment."""

    def __init__(self, neck: Neck) -> None:
        self._neck = neck
        self._string = np.arange(len(neck.tuning)).clip(0, 5)
        self._above = np.array(neck.tuning) - neck.tuning[0]
        self._salt = np.random.default_rng(0).integers(1, 2**20, len(neck.tuning))
        # The prices of travel are for a guitar's frets.
        self._travel = (np.arange(128) * neck.scale_mm / 648).round().clip(0, FARTHEST).astype(int)
        self._notes: dict[States, tuple[Ints, Ints, Ints, Ints]] = {}

    def holding(self, frets: Ints, fingers: Ints, position: Ints) -> Ints:
        """A column of rows for each state."""
        own = fingers == np.arange(1, 5)[:, None, None]
        count, fret, far = own.sum(2), (own * frets).max(2), (own * self._string).max(2)
        both = (count[_LOW] > 0) & (count[_HIGH] > 0)
        pair = 24 * np.arange(6)[:, None] + 3 * (fret[_HIGH] - fret[_LOW] + 1).clip(0, 7)
        sounding = (frets >= 0).sum(1)
        rows = [
            _START["barre"] + 7 * np.arange(4)[:, None] + count.clip(0, 6),
            (_START["pair"] + pair + np.sign(far[_HIGH] - far[_LOW]) + 1) * both,
            (_START["single"] + fingers.max(1) % TAP)[None] * (sounding == 1),
        ]
        return np.vstack([*rows, *self._on_the_neck(frets.T, position, sounding)])

    def _on_the_neck(self, frets: Ints, position: Ints, sounding: Ints) -> list[Ints]:
        string, on, opens = self._string[:, None], frets >= 0, (frets == 0).sum(0)
        width = len(frets) - on.argmax(0) - on[::-1].argmax(0)
        beside = []
        for gap in (1, 2):
            low, high = frets[:-gap], frets[gap:]
            kind = np.where(
                (low > 0) & (high > 0),
                (high - low).clip(-5, 5) + 5,
                11 + (low > 0) + 2 * (high > 0),
            )
            tuned = (self._above[:-gap] - self._above[gap:])[:, None]
            place = 15 * ((tuned == 5 * gap - 1) + 2 * (gap - 1)) + kind
            beside.append(
                (_START["beside"] + place)
                * (on[:-gap] & on[gap:] & np.isin(tuned, (5 * gap - 1, 5 * gap)))
            )
        lowest = np.where(frets > 0, frets, 99).min(0) * (opens == 0)
        pattern = (frets - lowest + 40 * (opens == 0) + 2 - 7 * self._above[:, None]) * on
        return [
            (_START["position"] + position.clip(0, 41))[None],
            (_START["fret"] + frets.clip(0, 21)) * on,
            (_START["place"] + 22 * string + frets.clip(0, 21)) * (on & (not self._neck.climb)),
            (_START["open"] + 14 * opens.clip(0, 3) + (position // 2).clip(0, 13))[None],
            (_START["gaps"] + 7 * (width - sounding).clip(0, 3) + sounding.clip(0, 6))[None],
            *beside,
            (_START["shape"] + self._salt @ pattern**2 % HOLDING["shape"])[None] * (sounding > 1),
        ]

    def in_key(self, states: States, key: int) -> Ints:
        """Rows for where a scale lies under the hand. `key` is its tonic's fret on string 1."""
        string = states.strings.T
        degree = (self._of_notes(states)[0] + self._above[string] - key) % 12
        box = 12 * (len(string) > 1) + (states.position // 2 - key) % 12
        rows = [_START["degree"] + 12 * self._string[string] + degree, _START["box"] + box[None]]
        return np.vstack(rows) * (not self._neck.climb)

    def _of_notes(self, states: States) -> tuple[Ints, Ints, Ints, Ints]:
        """By note and state, the fret and the finger; by finger and state, its string and fret."""
        if states not in self._notes:
            each = np.arange(len(states))
            own = states.fingers == np.arange(1, 5)[:, None, None]
            self._notes[states] = (
                states.frets[each, states.strings.T].astype(np.int16),
                states.fingers[each, states.strings.T].astype(np.int16),
                (own * np.arange(1, own.shape[2] + 1)).max(2).astype(np.int8),
                (own * states.frets).max(2).astype(np.int8),
            )
        return self._notes[states]

    def moving(self, before: Step, now: Step, notes: Sounding) -> list[Ints]:
        """Rows from each state of one step to each of the next."""
        a, b = before.states, now.states
        (fret_a, finger_a, on_a, at_a), (fret_b, finger_b, on_b, at_b) = map(self._of_notes, (a, b))
        string_a, string_b = a.strings.T, b.strings.T
        melodic = (len(before.struck) == 1) + (len(now.struck) == 1)
        travel = self._travel[abs(a.position[:, None] - b.position)]
        rows = [travel + (_START["travel"] + (FARTHEST + 1) * melodic)]

        on_a, at_a, on_b, at_b = on_a[:, :, None], at_a[:, :, None], on_b[:, None], at_b[:, None]
        same_string = (on_a == on_b) & (on_b > 0)
        hops = ((on_a > 0) & (on_b > 0) ^ same_string).sum(0, np.int8)
        stays = (same_string & (at_a == at_b)).sum(0, np.int8)
        rows.append(np.int16(_START["hops"]) + 5 * hops + stays)

        held = [(i, now.rows.index(row)) for i, row in enumerate(before.rows) if row in now.rows]
        if held:
            i, j = map(list, zip(*held, strict=True))
            cut = (string_a[i, :, None] != string_b[j, None]).sum(0)
            rows.append(_START["cut"] + cut.clip(0, 6))
        pitches = {notes.pitch[row]: j for j, row in enumerate(now.rows) if row in now.struck}
        again = [
            (i, pitches[p]) for i, r in enumerate(before.rows) if (p := notes.pitch[r]) in pitches
        ]
        if again:
            i, j = map(list, zip(*again, strict=True))
            moved = (string_a[i, :, None] != string_b[j, None]).sum(0)
            swapped = (finger_a[i, :, None] != finger_b[j, None]).sum(0)
            rows.append(_START["kept"] + 4 * np.minimum(moved, 3) + np.minimum(swapped, 3))

        first, second = (max(map(step.rows.index, step.struck)) for step in (before, now))
        fingers = finger_a[first, :, None] % TAP, finger_b[second] % TAP
        along = fret_b[second] - fret_a[first, :, None]
        stopped = (fingers[0] > 0) & (fingers[1] > 0)
        strings = string_b[second] - string_a[first, :, None]
        across = np.maximum(np.minimum(strings, 3), -3) + 3
        rows.append(_START["line"] + 17 * across + np.where(stopped, _within(along, 7), 15))
        if melodic == 2:
            turn = _START["fingers"] + 54 * fingers[0] + 9 * fingers[1]
            rows.append(turn + _within(along, 4) * stopped)
        elif len(before.rows) == len(now.rows) > 1:
            rows.append(_START["slid"] + (string_a[:, :, None] == string_b[:, None]).all(0))

        taken = np.zeros((b.frets.shape[1], len(b)), np.int16)
        taken[string_b[list(pitches.values())], np.arange(len(b))] = 1
        for n, row in enumerate(before.rows):
            if row not in now.rows and notes.pitch[row] not in pitches:
                gap = int(_RELEASES_S.searchsorted(now.time_s - notes.offset[row]))
                rows.append((taken + (_START["release"] + 2 * gap))[string_a[n]])
        return rows


class Sounding:
    """The columns that moves look at, as lists, which are quicker to index."""

    def __init__(self, notes: Notes) -> None:
        self.pitch: list[int] = notes.pitch.tolist()
        self.offset: list[float] = notes.offset.tolist()


def _within(values: Ints, reach: int) -> Ints:
    """Count from `-reach` as 0, and stop at `reach`."""
    return np.asarray(np.maximum(np.minimum(values, reach), -reach) + reach)
