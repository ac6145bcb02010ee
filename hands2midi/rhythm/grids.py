"""The ways to divide a pulse, and how likely one onset is to follow another on them."""

from dataclasses import dataclass
from itertools import accumulate
from math import prod
from operator import mul
from typing import Self, TypeAlias

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.rhythm.meter import FINEST_STEP

# A pulse divided by each factor in turn: (2, 3) is two triplets, (3, 2) a triplet in halves.
Grid: TypeAlias = tuple[int, ...]
# Places per pulse, on which every grid lies.
PLACES = 24
# A longer wait is as likely as one of this many pulses.
FAR = 5

SIMPLE: dict[Grid, float] = {
    (): 1, (2,): 1, (2, 2): 1, (2, 2, 2): 0.2,
    (3,): 0.08, (2, 3): 0.04, (3, 2): 0.01, (2, 2, 3): 0.01,
}  # fmt: skip
TERNARY: dict[Grid, float] = {(): 1, (3,): 1.5, (3, 2): 0.8, (3, 2, 2): 0.1, (2,): 0.02}

_SAME_GRID = 0.7
# The chance of an onset on the pulse, between pulses, and on a grid's finest level.
_ON_PULSE, _ON_COARSE, _ON_FINEST = 0.93, 0.85, 0.75
# Where triplets are the exception they come whole; long and short alone is a dotted rhythm.
_GAP_IN_TRIPLET = 0.2
_ANOTHER_SILENT_PULSE = 0.35


@dataclass(frozen=True, slots=True)
class Rhythms:
    """A Markov chain whose states are the places of all grids.

    `chance[n, a, b]` is the probability of going from `a` to `b` past `n` pulses. `stress` is how
    much stronger a place is than the mean of its grid.
    """

    place: Ints
    stress: Floats
    chance: Floats

    @classmethod
    def on(cls, grids: dict[Grid, float]) -> Self:
        shares = np.array(list(grids.values())) / sum(grids.values())
        depths = [_depths(grid) for grid in grids]
        grid = np.repeat(np.arange(len(grids)), [len(depth) for depth in depths])
        place = np.concatenate([np.arange(0, PLACES, PLACES // len(depth)) for depth in depths])
        stress = np.concatenate([depth.mean() - depth for depth in depths])
        struck = np.concatenate(
            [np.select([d == 0, d == d.max()], [_ON_PULSE, _ON_FINEST], _ON_COARSE) for d in depths]
        )
        rare = np.array([3 in each and share < 0.1 for each, share in grids.items()])
        same = grid[:, None] == grid
        later = same & (place[:, None] < place)
        silent = np.log1p(-struck) + np.log(_GAP_IN_TRIPLET) * rare[grid]
        silent_before, silent_after = silent @ later, later @ silent
        within = later * struck * np.exp(silent_before - (silent_before + silent)[:, None])
        onward = (_SAME_GRID * same + (1 - _SAME_GRID) * shares[grid]) * struck
        onward *= np.exp(silent_before)
        onward *= (np.exp(silent_after) / onward.sum(1))[:, None]
        # Pulses stay silent mostly in slow rhythms, where the notes fall on the pulse.
        skip = np.where(place == 0, _ANOTHER_SILENT_PULSE, 0.1)[:, None]
        waits = [onward * (1 - skip) * skip * 0.5 ** (n + 1) for n in range(FAR - 1)]
        return cls(place, stress, np.stack([within, onward * (1 - skip), *waits]))


def allowed_grids(pulse: int, shortest: int | None) -> dict[Grid, float]:
    """The divisions of a pulse whose notes are no shorter than `shortest`, triplets included."""
    finest = max(shortest or 0, FINEST_STEP)
    return {
        grid: share
        for grid, share in (SIMPLE if pulse % 9 else TERNARY).items()
        if not grid or (pulse % (2 * prod(grid)) == 0 and pulse // prod(grid) >= finest)
    }


def _depths(grid: Grid) -> Ints:
    """For each place of a grid, the number of divisions that it takes to reach it."""
    size = prod(grid)
    index = np.arange(size)
    periods = [size // parts for parts in accumulate(grid, mul, initial=1)]
    return np.asarray(np.sum([index % period != 0 for period in periods], axis=0))
