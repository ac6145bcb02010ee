"""Where each note stands on the page."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from hands2midi.arrays import Ints
from hands2midi.notation.model import Bar, Score
from hands2midi.rhythm.meter import QUARTER


def printed_bars(score: Score, ticks: Ints) -> tuple[Ints, Ints]:
    """For each tick, the index of the bar that shows it, repeats included, and its place there."""
    index = {id(bar): number for number, bar in enumerate(score.bars)}
    played = list(score.as_played())
    starts = score.bars[0].start + np.cumsum([0, *(bar.length for bar in played[:-1])])
    found = (starts.searchsorted(ticks, side="right") - 1).clip(0)
    leads = np.array([bar.lead for bar in played])
    return np.array([index[id(bar)] for bar in played])[found], ticks - starts[found] + leads[found]


@dataclass(frozen=True, slots=True)
class Places:
    """A row for each note. One without a length is a grace note, or is hidden in a sign."""

    bars: list[Bar]
    number: Ints
    place: Ints
    length: Ints

    @classmethod
    def of(cls, score: Score) -> Self:
        start, length = np.array([score.spans[row] for row in range(len(score.spans))]).T
        index, place = printed_bars(score, start)
        return cls([score.bars[n] for n in index], score.number(0) + index, place, length)

    def columns(self) -> dict[str, list[str] | list[int]]:
        """As a score's CSV has them: places and lengths in quarters, and the key in sharps."""
        return {
            "bar": self.number.tolist(),
            "place": [str(Fraction(ticks, QUARTER)) for ticks in self.place.tolist()],
            "length": [str(Fraction(ticks, QUARTER)) for ticks in self.length.tolist()],
            "meter": [str(bar.meter) for bar in self.bars],
            "key": [bar.key.fifths for bar in self.bars],
        }


def bar_numbers(score: Score, ticks: Ints) -> list[int]:
    """The number of the bar that shows each tick."""
    return [score.number(index) for index in printed_bars(score, ticks)[0].tolist()]
