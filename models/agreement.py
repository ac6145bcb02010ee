"""How well a reading agrees with the printed bars."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np
from corpus.piece import Piece

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.rhythm.meter import Meter
from hands2midi.rhythm.timing import Timing
from hands2midi.rhythm.vocabulary import BAR_TICKS, METERS, Role


def kinds(meters: list[Meter]) -> Ints:
    """2/2, 2/4 and 4/4 sound alike, and so do 6/8 and 12/8."""
    return np.array([{4: 2, 12: 6}.get(meter.count, meter.count) for meter in meters])


@dataclass(frozen=True)
class Verdict:
    """`scale` is how many of our bars make a printed one, and `hits` the notes in their place."""

    figures: dict[str, float]
    scale: float
    hits: Bools


@dataclass(frozen=True)
class Printed:
    """For some `rows` of a performance: the bar, the place as a share of it, and the meter."""

    rows: Ints
    bar: Ints
    place: Floats
    meters: list[Meter]

    @classmethod
    def of_labels(cls, labels: list[dict[str, str]]) -> Self:
        rows = np.flatnonzero([bool(label.get("bar")) for label in labels])
        own = [labels[row] for row in rows]
        place = [float(Fraction(n["place"]) / 4 / Fraction(n["meter"])) for n in own]
        meters = [Meter(*map(int, n["meter"].split("/"))) for n in own]
        return cls(rows, np.array([int(n["bar"]) for n in own]), np.array(place), meters)

    @classmethod
    def of_written(cls, written: Piece) -> Self:
        """For a simulated performance."""
        rows = np.flatnonzero(written["role"] == Role.MAIN)
        own = written[rows]
        bar = np.unique(own["start"] - own["place"], return_inverse=True)[1]
        meters = [METERS[meter] for meter in own["meter"]]
        return cls(rows, bar, own["place"] / BAR_TICKS[own["meter"]], meters)

    def judge(self, ticks: Ints, meters: list[Meter]) -> Verdict:
        """`ticks` and `meters` give our place for each of the `rows`. A page may join two printed
        bars throughout, or halve an even one; its bar lines then count as partly wrong."""
        place = ticks / np.array([meter.length for meter in meters])
        true_kind, kind = kinds(self.meters), kinds(meters)
        readings = {
            1.0: np.isclose(self.place, place),
            2.0: np.isclose((2 * self.place + 1e-9) % 1, place) & (true_kind % 2 == 0),
            0.5: np.isclose(self.place, (2 * place + 1e-9) % 1) & (kind % 2 == 0),
        }
        scale = max(readings, key=lambda each: readings[each].sum())
        chord = np.unique(self.bar + self.place, return_inverse=True)[1]
        true, found = (
            np.bincount(chord, p == 0) / np.bincount(chord) >= 0.5 for p in (self.place, place)
        )
        figures = {
            "places": readings[scale].mean(),
            "bar lines": 2 * (true & found).sum() / (true.sum() + found.sum()),
            "meter": np.mean(kind == true_kind),
        }
        return Verdict(figures, scale, readings[scale])

    def judge_timing(self, timing: Timing) -> Verdict:
        onset = timing.onset[self.rows]
        meters = [timing.bars[bar].meter for bar in timing.bar_of(onset).tolist()]
        return self.judge(timing.place_of(onset), meters)
