"""Fit the decoder's prices: python benchmarks/fit_prices.py DATA [ROUNDS]

It moves one price at a time, keeps what helps the tuning half of the performances and some
simulated learners, and prints the values for hands2midi/rhythm/prices.py. Then it fits the weights
of hands2midi/rhythm/doubts.py to the notes that are out of place in those performances.
"""

import sys
from dataclasses import dataclass, fields, replace
from pathlib import Path

import numpy as np
from performances import Printed, is_for_tuning, learners, performance

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.midi.parts import sustain_s
from hands2midi.rhythm.demands import Demands
from hands2midi.rhythm.doubts import WEIGHTS, signs_of
from hands2midi.rhythm.free_time import bars_along, followed, strokes_between
from hands2midi.rhythm.lanes import Lane, lanes_of
from hands2midi.rhythm.lattice import Path as LatticePath
from hands2midi.rhythm.passage import Passage
from hands2midi.rhythm.prices import PRICES, Prices
from hands2midi.rhythm.timing import Timing
from hands2midi.sources import Source

SIMULATED = 30
# These may have either sign, and move by so much. The others are doubled or halved.
SHIFTS = {"long_bars": 0.05, "compound": 0.05, "odd_meter": 0.1}
# A move must gain this many points, or it would only fit chance.
LEAST_GAIN = 0.15
NEWTON_STEPS = 10


@dataclass(frozen=True)
class Case:
    """What the model has said of one performance, which no price changes."""

    lanes: list[Lane]
    time_s: Floats
    stroke: Ints
    printed: Printed

    @classmethod
    def of(cls, source: Source, printed: Printed) -> Case:
        pedal_s = sustain_s(source.performance) if source.performance else np.zeros((0, 2))
        passage = Passage.of(source.notes, pedal_s)
        strokes = passage.strokes
        return cls(
            lanes_of(passage, Demands()), strokes.time_s, strokes.of_note[passage.rows], printed
        )

    def points(self, prices: Prices) -> float:
        figures = self.printed.judge_timing(self._decoded(prices)[0]).figures
        return 40 * figures["places"] + 40 * figures["bar lines"] + 20 * figures["meter"]

    def doubts(self, prices: Prices) -> tuple[Floats, Bools]:
        """For each printed note: the signs of its bar, and whether it is out of place."""
        timing, kept, path = self._decoded(prices)
        bars = strokes_between(np.cumsum(path.step), timing.bar_lines.tolist())
        signs = signs_of(path, kept, bars)[timing.bar_of(timing.onset[self.printed.rows])]
        return signs, ~self.printed.judge_timing(timing).hits

    def _decoded(self, prices: Prices) -> tuple[Timing, Ints, LatticePath]:
        kept, path = followed(self.lanes, self.time_s, Demands(), prices)
        onset = np.cumsum(path.step)[kept.searchsorted(self.stroke).clip(0, len(kept) - 1)]
        timing = Timing(onset, onset * 1.0, bars_along(path, self.lanes, kept), "playing")
        return timing, kept, path


def doubt_weights(cases: list[Case], prices: Prices) -> dict[str, float]:
    """A logistic regression, by Newton's method."""
    signs, wrong = map(np.concatenate, zip(*(case.doubts(prices) for case in cases), strict=True))
    weights = np.zeros(len(WEIGHTS))
    for _ in range(NEWTON_STEPS):
        chance = 1 / (1 + np.exp(-signs @ weights))
        curvature = (signs.T * chance * (1 - chance)) @ signs
        weights += np.linalg.solve(curvature, signs.T @ (wrong - chance))
    return dict(zip(WEIGHTS, weights.round(2).tolist(), strict=True))


def moves(prices: Prices, name: str) -> list[Prices]:
    old = getattr(prices, name)
    values = (old + SHIFTS[name], old - SHIFTS[name]) if name in SHIFTS else (old * 2, old / 2)
    return [replace(prices, **{name: round(value, 3)}) for value in values]


def main(data: Path, rounds: int) -> None:
    paths = filter(is_for_tuning, sorted((data / "pages").glob("*.mid")))
    real = [Case.of(*performance(path)[:2]) for path in paths]
    cases = real + [Case.of(*each) for each in learners(SIMULATED, seed=0)]
    cases += [Case.of(*each) for each in learners(SIMULATED // 2, seed=2, changes=True)]
    prices = PRICES
    best = np.mean([case.points(prices) for case in cases])
    print(f"{best:.2f} points at the start", flush=True)
    for name in [field.name for field in fields(Prices)] * rounds:
        for tried in moves(prices, name):
            points = np.mean([case.points(tried) for case in cases])
            print(f"{points:.2f} with {name} at {getattr(tried, name)}", flush=True)
            if points > best + LEAST_GAIN:
                prices, best = tried, points
                break
    print(f"{best:.2f} points: {prices}")
    print(f"Doubts: {doubt_weights(real, prices)}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 2)
