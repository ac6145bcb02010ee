"""Where each note stands on the page."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.notation.model import Bar, Score
from hands2midi.results import counted
from hands2midi.rhythm.meter import QUARTER

# No more stretches of bars are named than a listener can take in.
_MOST_STRETCHES = 8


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


def bars_in_words(numbers: Iterable[int], *, bridged: int = 0) -> str:
    """Such as "bars 3 to 5, 9". A stretch goes on over up to `bridged` bars that are not meant."""
    bars = np.unique(list(numbers))
    stretches = np.split(bars, np.flatnonzero(np.diff(bars) > bridged + 1) + 1)
    longest = sorted(sorted(stretches, key=len)[-_MOST_STRETCHES:], key=min)
    named = [f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in longest]
    rest = len(stretches) - len(longest)
    more = f", and {counted(rest, 'shorter place')}" if rest else ""
    return f"{'bars' if len(bars) > 1 else 'bar'} {', '.join(named)}{more}"


def located(warning: str, numbers: Collection[int]) -> str:
    """Where there is a page, a reader looks for a bar number first."""
    return f"{bars_in_words(numbers).capitalize()}: {warning}" if numbers else warning


@dataclass(frozen=True, slots=True)
class BarFinder:
    """Tells where on a page a moment of the take is: at the note that was struck nearest to it."""

    onset_s: Floats
    number: Ints

    def bars_at(self, times_s: Iterable[float]) -> list[int]:
        halfway_s = (self.onset_s[1:] + self.onset_s[:-1]) / 2
        return [int(number) for number in self.number[halfway_s.searchsorted(list(times_s))]]
