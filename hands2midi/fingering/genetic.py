"""A genetic search over a lattice: not exact, but each run finds another good path."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.fingering.lattice import FORBIDDEN, Lattice

# Populations that evolve apart, each on its own thread.
_ISLANDS = 4
_POPULATION = 96
# The best paths of a generation, which are kept unchanged.
_ELITE = 4
# A parent is the best of this many paths.
_TOURNAMENT = 3
_EPOCHS = 3
# In each epoch, after which the islands meet.
_GENERATIONS = 10
# The share of children that have two parents.
_CROSSOVER = 0.5
# A long chromosome improves slowly, so sections of this many chords evolve in turn.
_SECTION = 24
# The chords of the next section that each one sees.
_LOOK_AHEAD = 8
# A mutation draws this many steps anew, because a hand that moves takes its neighbours along.
_MUTATED = 5


class _Section:
    """Prices padded to one width. `moving[n]` leads into step n, and includes holding it."""

    def __init__(self, moving: list[Floats]) -> None:
        self.sizes = np.array([prices.shape[1] for prices in moving])
        self.moving = np.full((len(moving), *[self.sizes.max()] * 2), FORBIDDEN, np.float32)
        for own, prices in zip(self.moving, moving, strict=True):
            own[: prices.shape[0], : prices.shape[1]] = prices

    def cost(self, paths: Ints) -> Floats:
        before = np.roll(paths, 1, axis=1) * (np.arange(paths.shape[1]) > 0)
        return np.asarray(self.moving[np.arange(paths.shape[1]), before, paths].sum(1))

    def redraw(self, paths: Ints, first: Ints, count: int, rng: np.random.Generator) -> None:
        """From each path's step `first`, take states that follow well on the one before."""
        each, last = np.arange(len(paths)), paths.shape[1] - 1
        heat = rng.exponential(1, (len(paths), 1)).astype(np.float32)
        for n in range(count):
            step = (first + n).clip(0, last)
            prices = self.moving[step, paths[each, step - 1] * (step > 0)]
            if n == count - 1:
                after = (step + 1).clip(0, last)
                prices += self.moving[after, :, paths[each, after]] * (after > step)[:, None]
            noise = heat * rng.standard_exponential(prices.shape, np.float32)
            paths[each, step] = (prices - noise).argmin(1)

    def evolve(self, paths: Ints, rng: np.random.Generator) -> Ints:
        """Return the island some generations later, fittest first."""
        born = len(paths) - _ELITE
        for _ in range(_GENERATIONS):
            paths = paths[self.cost(paths).argsort(kind="stable")]
            mothers, fathers = paths[rng.integers(len(paths), size=(2, born, _TOURNAMENT)).min(2)]
            crossed = (rng.random(mothers.shape) < 0.5) & (rng.random((born, 1)) < _CROSSOVER)
            children = np.where(crossed, fathers, mothers)
            self.redraw(children, rng.integers(-2, paths.shape[1], born), _MUTATED, rng)
            paths = np.vstack([paths[:_ELITE], children])
        return paths[self.cost(paths).argsort(kind="stable")]


def evolved_path(lattice: Lattice, *, seed: int, surcharge: Sequence[Floats] = ()) -> list[int]:
    """Return a state per step. `surcharge` is added to each step's holding prices."""
    rngs = np.random.default_rng(seed).spawn(_ISLANDS)
    path: list[int] = []
    with ThreadPoolExecutor(_ISLANDS) as pool:
        while (start := len(path)) < len(lattice):
            steps = range(start, min(start + _SECTION + _LOOK_AHEAD, len(lattice)))
            moving = [lattice.moving(n) if n else np.zeros((1, 1)) for n in steps]
            moving[0] = moving[0][path[-1:] or [0]]
            holding = (lattice.holding(n) + (surcharge[n] if surcharge else 0) for n in steps)
            section = _Section([a + b for a, b in zip(moving, holding, strict=True)])
            islands = [np.zeros((_POPULATION, len(steps)), int) for _ in rngs]
            for island, rng in zip(islands, rngs, strict=True):
                section.redraw(island, np.zeros(_POPULATION, int), len(steps), rng)
            for _ in range(_EPOCHS):
                islands = list(pool.map(section.evolve, islands, rngs))
                for number, island in enumerate(islands):
                    island[-1] = islands[number - 1][
                        0
                    ]  # Each island gets the best path of its neighbour.
            finalists = np.array([island[0] for island in islands])
            path += finalists[section.cost(finalists).argmin(), :_SECTION].tolist()
    return path
