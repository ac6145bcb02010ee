"""A good shape for a named chord, on this neck and for this hand."""

from collections.abc import Sequence
from functools import cache
from itertools import product

import numpy as np

from hands2midi.arrays import Ints
from hands2midi.fingering.fretted.poses import Poser

_HIGHEST_FRET = 12
# The prices of a chord shape. This one is for each fret up the neck.
_FRET = 0.45
# For each string that is left out.
_SILENT = 0.9
# For each finger that is used.
_FINGER = 0.3
# For a bass that is not the root.
_INVERTED = 4.0
# For a shape without the fifth.
_NO_FIFTH = 1.2
# By finger, for each further string under it: only the index lies flat with ease.
_FLAT_FINGER = np.array([0, 1.3, 0.8, 1.3])
# What every guitarist learns, from the lowest string: open chords, and the shapes that are barred.
_OPEN = (
    "x32010 x32310 x32000 xx0232 xx0231 xx0212 xx0211 xx0222 022100 022000 020100 020000 021100 "
    "xx3210 320003 320001 320002 x02220 x02210 x02020 x02010 x02120 x21202"
)
_BARRED = "022100 022000 020100 020000 x02220 x02210 x02020 x02010 x02120"
_GUITAR_STEPS = [-5, -4, -5, -5, -5]
# Shapes that every guitarist knows are preferred, open ones most.
_KNOWN_OPEN = -6.0
_KNOWN_BARRED = -4.0


@cache
def _familiar() -> dict[tuple[int, ...], float]:
    """What is taken off the price of each known shape, whose frets run from string 1."""

    def moved(shape: str, by: int) -> tuple[int, ...]:
        return tuple(-1 if fret == "x" else int(fret) + by for fret in reversed(shape))

    barred = (moved(shape, by) for shape in _BARRED.split() for by in range(1, _HIGHEST_FRET))
    opened = (moved(shape, 0) for shape in _OPEN.split())
    return dict.fromkeys(barred, _KNOWN_BARRED) | dict.fromkeys(opened, _KNOWN_OPEN)


def voicing(root: int, steps: Sequence[int], poser: Poser) -> tuple[Ints, Ints] | None:
    """The fret and the finger on each string, or None. Only low strings are left out."""
    neck, tones = poser.neck, [(root + step) % 12 for step in steps]
    low = np.array(neck.open_pitches[:6])
    found = set()
    for first in range(1, min(_HIGHEST_FRET, neck.last_fret) + 1):
        frets = (0, *range(first, min(poser.widest(first), first + 5, neck.last_fret) + 1))
        choices = [
            [f for f in (frets if string < neck.stopped else (0,)) if (pitch + f) % 12 in tones]
            for string, pitch in enumerate(low)
        ]
        for count in range(min(len(low), 4), len(low) + 1):
            found |= {(*s, *[-1] * (len(low) - count)) for s in product(*choices[:count])}
    shapes = np.array(sorted(found), int).reshape(-1, len(low))
    pitch = np.where(shapes >= 0, low + shapes, 999)
    has = ((pitch[..., None] % 12 == tones) & (shapes >= 0)[..., None]).any(1)
    needed = np.array([step != 7 or len(steps) < 4 for step in steps])
    # Small or re-entrant instruments have no bass to speak of.
    inverted = (pitch.min(1) % 12 != root) * (len(low) > 5)
    price = _SILENT * (shapes < 0).sum(1) + _INVERTED * inverted + _NO_FIFTH * ~has.all(1)
    price += _FRET * shapes.max(1) * (1 + 0.5 * ((shapes == 0).any(1) & (shapes.max(1) > 3)))
    if np.diff(low).tolist() == _GUITAR_STEPS:
        price += [_familiar().get(tuple(shape), 0) for shape in shapes.tolist()]
    shapes, price = (values[has[:, needed].all(1)] for values in (shapes, price))
    poses = poser.poses(
        np.pad(shapes, ((0, 0), (0, len(neck.tuning) - len(low))), constant_values=-1)
    )
    strings = (poses.fingers == np.arange(1, 5)[:, None, None]).sum(2)
    costs = (
        price[poses.shape] + 0.5 * poses.strain + (_FINGER + 0.08 * np.arange(4)) @ (strings > 0)
    )
    costs += _FLAT_FINGER @ (strings - 1).clip(0)
    if len(open_rows := np.flatnonzero(shapes.max(1, initial=0) == 0)):
        row = open_rows[price[open_rows].argmin()]
        if price[row] < costs.min(initial=np.inf):
            return shapes[row], np.zeros(len(low), int)
    if not len(costs):
        return None
    return shapes[poses.shape[costs.argmin()]], poses.fingers[costs.argmin(), : len(low)]
