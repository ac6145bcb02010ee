"""The cheapest way through a lattice."""

from itertools import product

import numpy as np
import pytest

from hands2midi.fingering.lattice import best_path, price


class RandomLattice:
    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.sizes = rng.integers(1, 5, rng.integers(1, 6))
        self.holds = [rng.random(size) for size in self.sizes]
        self.moves = [rng.random((self.sizes[n - 1], size)) for n, size in enumerate(self.sizes)]

    def __len__(self):
        return len(self.sizes)

    def holding(self, step):
        return self.holds[step]

    def moving(self, step):
        return self.moves[step]


@pytest.mark.parametrize("seed", range(20))
def test_the_search_equals_brute_force(seed):
    lattice = RandomLattice(seed)
    paths = product(*map(range, lattice.sizes))

    cheapest = list(min(paths, key=lambda path: price(lattice, path)))
    assert best_path(lattice) == (cheapest, pytest.approx(price(lattice, cheapest)))
