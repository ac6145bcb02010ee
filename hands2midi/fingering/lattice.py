"""The cheapest way through a piece: a state per step, at a price for holding and for moving."""

from typing import Protocol

import numpy as np

from hands2midi.arrays import Floats, Ints

# Dearer than any way of playing, yet finite, so that the least impossible path is still found.
FORBIDDEN = 1e4
# Beyond this many states in one step, only the cheapest so far are followed.
BEAM = 400


class Lattice(Protocol):
    """The prices of one piece."""

    def __len__(self) -> int:
        """The number of steps."""

    def holding(self, step: int) -> Floats:
        """The price of each state of a step."""

    def moving(self, step: int) -> Floats:
        """The price from each state of the step before (rows) to each of this one (columns)."""


def best_path(lattice: Lattice, *, beam: int = BEAM) -> tuple[list[int], float]:
    """Return a state per step, and the price. Exact unless a step has more than `beam` states."""
    if not len(lattice):
        return [], 0.0
    best = lattice.holding(0).astype(float)
    came_from: list[Ints] = []
    for step in range(1, len(lattice)):
        moving = lattice.moving(step)
        if len(best) > beam:
            kept = np.argpartition(best, beam)[:beam]
            earlier = kept[(best[kept, None] + moving[kept]).argmin(0)]
        else:
            earlier = (best[:, None] + moving).argmin(0)
        best = best[earlier] + moving[earlier, np.arange(len(earlier))] + lattice.holding(step)
        came_from.append(earlier.astype(np.int32))
    path = [int(best.argmin())]
    for earlier in reversed(came_from):
        path.append(int(earlier[path[-1]]))
    return path[::-1], float(best.min())


def state_chances(lattice: Lattice, *, trust: float = 1.0) -> list[Floats]:
    """For each step, the chance of each state over all paths.

    The prices, times `trust`, are taken for negative log odds.
    """
    forward: list[Floats] = []
    arriving: list[Floats] = []
    for step in range(len(lattice)):
        prices = trust * lattice.holding(step)
        if step:
            prices = prices + trust * lattice.moving(step) - np.log(forward[-1] + 1e-200)[:, None]
        joint = np.exp((prices.min() - prices).clip(-400))
        reached = joint.sum(0) if step else joint
        arriving.append(joint / reached)
        forward.append(reached / reached.sum())
    chances = forward[-1:]
    for origins in arriving[:0:-1]:
        chances.append(origins @ chances[-1])
    return chances[::-1]


def price(lattice: Lattice, path: list[int]) -> float:
    """What a path costs in all."""
    holding = sum(float(lattice.holding(step)[state]) for step, state in enumerate(path))
    moves = (lattice.moving(step)[path[step - 1], path[step]] for step in range(1, len(path)))
    return holding + sum(map(float, moves))
