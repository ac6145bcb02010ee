"""What the fingering trainers share: the odds of each state in a lattice, and a descent."""

from collections.abc import Callable, Sequence

import numpy as np

from hands2midi.arrays import Floats


def marginals(holding: list[Floats], moving: list[Floats]) -> tuple[list[Floats], list[Floats]]:
    """The probability of each state and each move, if prices are negative log odds."""
    here = [np.exp(prices.min() - prices) for prices in holding]
    forward = [here[0] / here[0].sum()]
    for move, weight in zip(moving, here[1:], strict=True):
        reached = (forward[-1] @ move) * weight + 1e-200
        forward.append(reached / reached.sum())
    states, moves = [forward[-1]], []
    for move, before in zip(moving[::-1], forward[-2::-1], strict=True):
        joint = before[:, None] * move
        joint *= states[-1] / (joint.sum(0) + 1e-300)
        moves.append(joint)
        states.append(joint.sum(1))
    return states[::-1], moves[::-1]


def surprise(
    holding: list[Floats], moving: list[Floats], wrong: list[Floats]
) -> tuple[list[Floats], list[Floats]]:
    """The slope of the labels' negative log likelihood, by each price.

    `wrong` counts the labels that each state contradicts. Unlabelled notes may be anything.
    """
    odds = [np.exp(prices.min() - prices.astype(float)) for prices in moving]
    free = marginals(holding, odds)
    told = marginals(
        [prices + 12 * miss for prices, miss in zip(holding, wrong, strict=True)], odds
    )
    states, moves = (
        [a - b for a, b in zip(*pair, strict=True)] for pair in zip(told, free, strict=True)
    )
    return states, moves


def descend(
    start: Floats,
    spread: Floats,
    slope: Callable[[Floats, object], Floats],
    examples: Sequence[object],
    *,
    epochs: int,
    rate: float,
) -> Floats:
    """Seeded Adagrad under a normal prior of `spread` around `start`; the last half is averaged."""
    rng = np.random.default_rng(0)
    moved, squares, kept = np.zeros_like(start), np.full_like(start, 0.3), []
    for epoch in range(epochs):
        for number in rng.permutation(len(examples)):
            step = spread * slope(start + spread * moved, examples[number]) + moved / len(examples)
            squares += step**2
            moved -= rate * step / np.sqrt(squares)
        if 2 * epoch >= epochs - 1:
            kept.append(moved.copy())
    return start + spread * np.mean(kept, axis=0)
