"""The cheapest way through a lattice."""

from itertools import product

import numpy as np
import pytest

from hands2midi.fingering.lattice import best_path, price, state_chances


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


def test_the_chance_of_a_state_is_its_share_of_all_paths():
    rng = np.random.default_rng(0)
    holds, moves = rng.normal(size=(4, 3)), rng.normal(size=(4, 3, 3))

    class Small:
        holding, moving = holds.__getitem__, moves.__getitem__

        def __len__(self):
            return 4

    paths = np.array(list(product(range(3), repeat=4)))
    weights = [np.exp(-price(Small(), list(path))) for path in paths]

    expected = np.average(np.eye(3)[paths], axis=0, weights=weights)
    assert np.array(state_chances(Small())) == pytest.approx(expected)
