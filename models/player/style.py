"""How one player plays. The ranges cover what concert recordings show, and go beyond them."""

from dataclasses import dataclass, replace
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
    # The chance of feeling other bars than those printed, which then shape timing, touch and pedal.
    own_bars: float = 0.0
    # How far the tempo surges and ebbs in single passages, and how long single notes are dwelt on.
    surges: float = 0.0
    dwelling: float = 0.0
    # How far the tempo differs from section to section.
    new_tempos: float = 0.0
    # The chance, at each stroke, of stopping to look for the next; and of starting again.
    halting: float = 0.0
    restarts: float = 0.0
    # Beats that are added after the long note of a phrase, or if below zero cut from it.
    breath_beats: float = 0.0
    # The share of its length that a fermata adds.
    fermatas: float = 0.0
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
    # Only to join one note to the next, and not to hold a harmony.
    dabs_pedal: bool = False
    # As a transcriber writes notes: until they are damped.
    held_to_pedal: bool = False
    # The chance that a transcriber adds an overtone to a note, and the step of its clock.
    ghosts: float = 0.0
    frame_s: float = 0.0

    @classmethod
    def steady(cls, rng: Generator) -> Self:
        """A band player, or anyone who has the pulse in their foot."""
        return cls(
            pace=rng.lognormal(0, 0.17),
            own_bars=0.4,
            drift=rng.uniform(0, 0.07),
            rubato=rng.uniform(0, 0.03),
            unevenness=rng.uniform(0, 0.05),
            breathing=rng.choice([0, 0, 0, 0.02, 0.05]),
            halting=rng.choice([0, 0, 0, 0, 0.003, 0.02]),
            breath_beats=rng.uniform(0.3, 1.5) * (rng.random() < 0.1),
            fermatas=rng.uniform(0, 0.8),
            spread_s=rng.uniform(0, 0.016),
            swing=rng.uniform(0.56, 0.72),
            rolls=rng.choice([0, 0, 0.02, 0.2, 0.5, 0.9]),
            ornaments=rng.choice([0, 0, 0.02, 0.08]),
            detachment=rng.normal(-0.5, 0.7) if rng.random() < 0.4 else None,
            velocity_noise=rng.uniform(1, 8),
            pedals=rng.random() < 0.3,
        )

    @classmethod
    def concert(cls, rng: Generator) -> Self:
        freedom = min(rng.lognormal(-0.05, 0.6), 3.5)
        return cls(
            pace=rng.lognormal(0.05, 0.28),
            follows_map=rng.uniform(0.3, 1.4),
            own_bars=0.85,
            surges=min(0.09 * freedom * rng.uniform(0, 2), 0.5),
            dwelling=0.01 * freedom * rng.uniform(0, 2),
            drift=0.04 * freedom,
            rubato=0.055 * freedom * min(rng.lognormal(0, 0.45), 2),
            unevenness=0.06 * np.sqrt(freedom) * rng.uniform(0.6, 1.4),
            breathing=min(0.09 * freedom * rng.uniform(0.3, 1.5), 0.3),
            new_tempos=rng.choice([0, 0, 0.05, 0.12]) * freedom**0.5,
            halting=rng.choice([0, 0.002, 0.005]) * freedom,
            breath_beats=rng.uniform(0.2, 1.2) * (rng.random() < 0.1),
            fermatas=rng.uniform(0.3, 1.3),
            spread_s=rng.uniform(0.006, 0.015) * freedom**0.5,
            swing=rng.uniform(0.56, 0.72),
            rolls=rng.choice([0, 0.01, 0.03, 0.12, 0.3]),
            ornaments=rng.choice([0, 0.01, 0.04, 0.12]),
            slips=rng.choice([0.002, 0.01, 0.03]),
            detachment=rng.normal(0.55, 0.65),
            velocity_noise=rng.uniform(4, 8),
            pedals=rng.random() < 0.9,
            dabs_pedal=rng.random() < 0.2,
        )

    @classmethod
    def baroque(cls, rng: Generator) -> Self:
        """A concert pianist in counterpoint: even, with little pedal, and heedless of the bar."""
        free, share = cls.concert(rng), rng.uniform(0.2, 0.7)
        return replace(
            free,
            pace=rng.lognormal(-0.05, 0.28),
            own_bars=1.0,
            surges=share * free.surges,
            dwelling=share * free.dwelling,
            rubato=share * free.rubato,
            breathing=share * free.breathing,
            new_tempos=0.0,
            halting=0.0,
            breath_beats=0.0,
            spread_s=0.85 * free.spread_s,
            detachment=rng.normal(-0.05, 0.6),
            pedals=rng.random() < 0.6,
            dabs_pedal=rng.random() < 0.75,
        )

    @classmethod
    def beginner(cls, rng: Generator) -> Self:
        struggle = min(rng.lognormal(-0.3, 0.6), 1.8)
        return cls(
            pace=rng.lognormal(0.2 * struggle, 0.2),
            own_bars=0.3,
            drift=struggle * rng.uniform(0.02, 0.1),
            rubato=struggle * rng.uniform(0.02, 0.06),
            unevenness=struggle**0.5 * rng.uniform(0.03, 0.1),
            breathing=struggle * rng.uniform(0, 0.08),
            new_tempos=rng.choice([0, 0, 0.1]) * struggle,
            halting=struggle * rng.choice([0.005, 0.02, 0.06]),
            restarts=struggle * rng.choice([0, 0.003, 0.012]),
            breath_beats=rng.choice([0, 0, 0, -0.6, 0.5, 1]) * rng.uniform(0.5, 1.4),
            fermatas=rng.uniform(0, 0.8),
            spread_s=rng.uniform(0.008, 0.022),
            swing=rng.uniform(0.6, 0.72),
            rolls=rng.choice([0, 0, 0, 0.05, 0.5]),
            slips=struggle * rng.uniform(0.01, 0.05),
            detachment=rng.normal(0.15, 0.65),
            velocity_noise=rng.uniform(6, 11),
            pedals=rng.random() < 0.3,
        )

    def transcribed(self, rng: Generator) -> Self:
        """The same playing, as a model writes it down from its sound."""
        return replace(
            self,
            held_to_pedal=rng.random() < 0.6,
            ghosts=rng.uniform(0, 0.03),
            frame_s=rng.choice([0, 0.01, 0.032]),
        )


def wander(rng: Generator, at: Floats, period: float) -> Floats:
    """Smooth noise of about unit size, which forgets itself after `period`."""
    knots = (at - at.min()) / period + rng.random()
    count = int(knots.max()) + 2
    return np.asarray(1.2 * np.interp(knots, np.arange(count), rng.standard_normal(count)))
