"""Recognise trills, mordents and turns, to print them as signs or to write them out."""

from collections import Counter
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

import numpy as np

from hands2midi.arrays import Ints
from hands2midi.notes import Notes
from hands2midi.rhythm.meter import QUARTER, SIXTEENTH
from hands2midi.rhythm.vocabulary import Role

# In semitones: an augmented second is still a neighbour.
_NEIGHBOUR = 3
# Alternating notes that were read as written values are a trill if they are this many.
_COUNTED_TRILL = 6
# They must also follow each other within this time.
_TRILL_S = 0.11


class Figure(NamedTuple):
    """The rows that a sign stands for, in the order of playing; `main` is the one printed."""

    name: Literal["trill", "mordent", "inverted-mordent", "turn", "tremolo"]
    rows: list[int]
    main: int


def figure_among(notes: Notes, role: Ints, rows: list[int]) -> Figure | None:
    """The ornament among rows that are written at one moment, if they hold one."""
    pitch = notes.pitch
    extra = [row for row in rows if role[row] != Role.MAIN]
    if len(extra) < 2:
        return None
    centre = np.median(pitch[extra])
    main = [
        row for row in rows if role[row] == Role.MAIN and abs(pitch[row] - centre) <= _NEIGHBOUR
    ]
    near = [row for row in extra if abs(pitch[row] - centre) <= _NEIGHBOUR]
    own = sorted(near + sorted(main, key=lambda row: abs(pitch[row] - centre))[:1])
    named = _named(pitch[own].tolist())
    if named is None:
        return None
    name, printed = named
    return Figure(name, own, next(row for row in own if pitch[row] == printed))


def _named(
    line: list[int],
) -> tuple[Literal["trill", "mordent", "inverted-mordent", "turn"], int] | None:
    """The sign for these pitches, and the pitch that carries it."""
    ways = np.sign(np.diff(line)).tolist()
    if ways in ([1, -1], [-1, 1]) and line[0] == line[2]:
        return "inverted-mordent" if ways[0] > 0 else "mordent", line[0]
    if ways in ([-1, -1, 1], [1, -1, -1, 1]) and line[-1] == line[-3]:
        return "turn", line[-1]
    common = Counter(line).most_common(2)
    if len(line) >= 4 and len(common) == 2:
        (one, first), (other, second) = common
        if abs(one - other) <= _NEIGHBOUR and first + second >= max(4, 0.6 * len(line)):
            return "trill", min(one, other)
    return None


def fold_counted_trills(notes: Notes, rows: Ints, onset: Ints, role: Ints) -> None:
    """Change `onset` and `role`, so that a shake in values below a sixteenth becomes a sign."""
    main = rows[role[rows] == Role.MAIN]
    ticks, first, sizes = np.unique(onset[main], return_index=True, return_counts=True)
    line = main[first]
    leap = np.diff(notes.pitch[line])
    quick = (np.diff(ticks) < SIXTEENTH) & (np.diff(notes.onset[line]) < _TRILL_S)
    shakes = quick & np.isin(np.abs(leap), (1, 2)) & (sizes[:-1] == 1) & (sizes[1:] == 1)
    goes_on = shakes[:-1] & shakes[1:] & (leap[:-1] == -leap[1:])
    for start, stop in np.flatnonzero(np.diff(goes_on, prepend=False, append=False)).reshape(-1, 2):
        # The note that ends a trill on a sixteenth is the next one of the tune.
        last = stop + 1 - (ticks[stop + 1] % SIXTEENTH == 0)
        if last - start + 1 >= _COUNTED_TRILL:
            folded = rows[(onset[rows] > ticks[start]) & (onset[rows] <= ticks[last])]
            onset[folded], role[folded] = ticks[start], Role.ORNAMENT


def fold_counted_mordents(notes: Notes, rows: Ints, onset: Ints, role: Ints) -> None:
    """Change `onset` and `role`, so that a flick among slower notes becomes a sign."""
    first, middle, last = rows[:-2], rows[1:-1], rows[2:]
    gaps_s = np.diff(notes.onset[rows], prepend=-np.inf, append=np.inf)
    took_s, ticks = notes.onset[last] - notes.onset[first], onset[last] - onset[first]
    flicks = np.isin(np.abs(notes.pitch[middle] - notes.pitch[first]), (1, 2))
    flicks &= (notes.pitch[last] == notes.pitch[first]) & (took_s < 2 * _TRILL_S)
    flicks &= np.minimum(gaps_s[:-3], gaps_s[3:]) > 1.5 * took_s
    flicks &= (ticks > 0) & (ticks < 2 * SIXTEENTH) & (onset[first] % SIXTEENTH == 0)
    flicks &= role[first] == Role.MAIN
    for later in (middle[flicks], last[flicks]):
        onset[later], role[later] = onset[first[flicks]], Role.ORNAMENT


def write_out(notes: Notes, rows: Ints, onset: Ints, role: Ints, finest: int) -> None:
    """Change `onset` and `role`, so that each ornament's notes get values, where they have room."""
    moments = [list(own) for _, own in groupby(rows.tolist(), key=onset.__getitem__)]
    starts = [int(onset[own[0]]) for own in moments]
    for own, (start, following) in zip(
        moments, pairwise([*starts, starts[-1] + QUARTER]), strict=True
    ):
        if figure := figure_among(notes, role, own):
            steps = (SIXTEENTH, SIXTEENTH // 2, SIXTEENTH // 4)[figure.name != "trill" :]
            fitting = [
                n for n in steps if n * len(figure.rows) <= following - start and n >= finest
            ]
            if fitting and start % fitting[0] == 0:
                onset[figure.rows] = start + fitting[0] * np.arange(len(figure.rows))
                role[figure.rows] = Role.MAIN
