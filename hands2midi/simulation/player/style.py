"""How one player plays. The ranges cover what concert recordings show, and go beyond them."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator

from hands2midi.arrays import Floats


@dataclass(frozen=True, slots=True, kw_only=True)
class Style:
    """The defaults play like a machine. Amounts without a unit are deviations of a logarithm."""

    pace: float = 1.0
    # How far the source's own tempo map is followed.
    follows_map: float = 0.0
    drift: float = 0.0
    rubato: float = 0.0
    unevenness: float = 0.0
    # Slowing into bar lines and the ends of phrases.
    breathing: float = 0.0
    # The chance, at each stroke, of stopping to look for the next.
    halting: float = 0.0
    spread_s: float = 0.0
    # The share of a swung beat that its first eighth takes.
    swing: float = 2 / 3
    # Chances for each note or chord that could have one.
    rolls: float = 0.0
    ornaments: float = 0.0
    slips: float = 0.0
    # Below zero legato prevails, above it staccato. None holds every key for a fixed share.
    detachment: float | None = None
    velocity_noise: float = 0.0
    pedals: bool = False
    # As a transcriber writes notes: until they are damped.
    held_to_pedal: bool = False

    @classmethod
    def steady(cls, rng: Generator) -> Self:
        """A band player, or anyone who has the pulse in their foot."""
        return cls(
            pace=rng.lognormal(0, 0.17),
            drift=rng.uniform(0, 0.07),
            rubato=rng.uniform(0, 0.03),
            unevenness=rng.uniform(0, 0.05),
            spread_s=rng.uniform(0, 0.016),
            swing=rng.uniform(0.56, 0.72),
            rolls=rng.choice([0, 0, 0.02, 0.2, 0.5, 0.9]),
            ornaments=rng.choice([0, 0, 0.02, 0.08]),
            detachment=rng.normal(-0.5, 0.7) if rng.random() < 0.4 else None,
            velocity_noise=rng.uniform(1, 8),
            pedals=rng.random() < 0.3,
            held_to_pedal=rng.random() < 0.25,
        )

    @classmethod
    def concert(cls, rng: Generator) -> Self:
        freedom = rng.lognormal(0, 0.5)
        return cls(
            pace=rng.lognormal(0.03, 0.22),
            follows_map=rng.uniform(0.3, 1.4),
            drift=0.04 * freedom,
            rubato=0.05 * freedom,
            unevenness=0.06 * np.sqrt(freedom) * rng.uniform(0.6, 1.4),
            breathing=min(0.09 * freedom * rng.uniform(0.3, 1.5), 0.3),
            halting=rng.choice([0, 0.002, 0.006]),
            spread_s=rng.uniform(0.005, 0.013) * freedom**0.4,
            swing=rng.uniform(0.56, 0.72),
            rolls=rng.choice([0, 0.01, 0.03, 0.12]),
            ornaments=rng.choice([0, 0.01, 0.04, 0.12]),
            slips=rng.choice([0.002, 0.01, 0.03]),
            detachment=rng.normal(0, 0.65),
            velocity_noise=rng.uniform(4, 8),
            pedals=rng.random() < 0.7,
            held_to_pedal=rng.random() < 0.1,
        )

    @classmethod
    def beginner(cls, rng: Generator) -> Self:
        return cls(
            pace=rng.lognormal(0.3, 0.2),
            drift=rng.uniform(0.04, 0.15),
            rubato=rng.uniform(0.02, 0.08),
            unevenness=rng.uniform(0.05, 0.13),
            breathing=rng.uniform(0, 0.1),
            halting=rng.uniform(0.005, 0.04),
            spread_s=rng.uniform(0.01, 0.022),
            swing=rng.uniform(0.6, 0.72),
            slips=rng.uniform(0.01, 0.05),
            detachment=rng.normal(-0.3, 0.6),
            velocity_noise=rng.uniform(6, 11),
            pedals=rng.random() < 0.3,
            held_to_pedal=rng.random() < 0.1,
        )


def wander(rng: Generator, at: Floats, period: float) -> Floats:
    """Smooth noise of about unit size, which forgets itself after `period`."""
    knots = (at - at.min()) / period + rng.random()
    count = int(knots.max()) + 2
    return np.asarray(1.2 * np.interp(knots, np.arange(count), rng.standard_normal(count)))
