"""Choose a label for each moment when changing it has a price: keys, clefs, dynamics, chords."""

from itertools import pairwise

import numpy as np

from hands2midi.arrays import Floats, Ints


def steadiest(costs: Floats, change: Floats | float, *, ease: Floats | None = None) -> Ints:
    """Return the cheapest label for each row of `costs`.

    `change` is the price of any change, or a matrix of prices from label to label. `ease` scales
    the price of a change just before each row.
    """
    return cheapest_path(costs, change * (1 - np.eye(costs.shape[1])), ease=ease)


def cheapest_path(costs: Floats, prices: Floats, *, ease: Floats | None = None) -> Ints:
    """Like `steadiest`, where keeping a label has its price too."""
    count, labels = costs.shape
    came_from = np.zeros((count, labels), int)
    best = costs[0]
    for row in range(1, count):
        options = best[:, None] + (prices if ease is None else ease[row] * prices)
        came_from[row] = options.argmin(0)
        best = options.min(0) + costs[row]
    path = np.full(count, best.argmin())
    for row in range(count - 1, 0, -1):
        path[row - 1] = came_from[row, path[row]]
    return path


def runs(labels: Ints) -> list[tuple[int, int]]:
    """The start and stop of each stretch of equal labels."""
    edges = [0, *(np.flatnonzero(np.diff(labels)) + 1).tolist(), len(labels)]
    return list(pairwise(edges)) if len(labels) else []
