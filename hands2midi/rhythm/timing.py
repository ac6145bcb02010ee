"""The link between performed and notated time."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.rhythm.meter import Meter
from hands2midi.rhythm.opinions import Opinions

# A bar below this confidence deserves a second look. That is about a quarter of real playing.
DOUBTFUL_BELOW = 0.83


@dataclass(frozen=True, slots=True)
class BarReading:
    """One bar. `confidence` is the chance that a note of it stands where it should."""

    start: int
    meter: Meter
    tick_s: float
    confidence: float = 1.0
    swung: bool = False
    piece: int = 0


@dataclass(frozen=True, slots=True)
class Rival:
    """One way to read a piece: its meter, and how long a bar lasts."""

    meter: Meter
    bar_s: float


@dataclass(frozen=True, slots=True)
class Timing:
    """Each note's written onset, and the bars. The first bar starts early if it is a pickup.

    `release` is where each key came up, in unrounded ticks. `exact` timing comes from a notation
    program or a drawing: its lengths are meant. A drawing alone has no `opinions`. `rivals` are
    the readings that the longest piece was chosen from, the likeliest first.
    """

    onset: Ints
    release: Floats
    bars: list[BarReading]
    source: str
    exact: bool = False
    opinions: Opinions | None = None
    rivals: tuple[Rival, ...] = ()
    # The start of every bar, and the end of the last.
    bar_lines: Ints = field(init=False)

    def __post_init__(self) -> None:
        end = self.bars[-1].start + self.bars[-1].meter.length
        object.__setattr__(self, "bar_lines", np.array([*(bar.start for bar in self.bars), end]))

    @classmethod
    def joined(cls, parts: list[Self], *, as_pieces: bool = True) -> Self:
        """Lay parts end to end: each a piece of its own, or all as one."""
        shifts, bars = [], list[BarReading]()
        for number, part in enumerate(parts):
            shift = bars[-1].start + bars[-1].meter.length - part.bars[0].start if bars else 0
            shifts.append(shift)
            piece = number if as_pieces else 0
            bars += [replace(bar, start=bar.start + shift, piece=piece) for bar in part.bars]
        moved = list(zip(parts, shifts, strict=True))
        sources = {part.source for part in parts}
        return cls(
            np.concatenate([part.onset + shift for part, shift in moved]),
            np.concatenate([part.release + shift for part, shift in moved]),
            bars,
            sources.pop() if len(sources) == 1 else "playing",
            all(part.exact for part in parts),
            np.concatenate([part.opinions for part in parts if part.opinions is not None]),
            max(parts, key=lambda part: len(part.onset)).rivals,
        )

    def __getitem__(self, rows: Ints | slice) -> Self:
        """The timing of some notes, with all the bars."""
        opinions = None if self.opinions is None else self.opinions[rows]
        return replace(self, onset=self.onset[rows], release=self.release[rows], opinions=opinions)

    def trimmed(self) -> Self:
        """Without the empty bars at either end."""
        first, last = self.bar_of(np.array([self.onset.min(), self.onset.max()]))
        return replace(self, bars=self.bars[first : last + 1])

    def first_number(self, pickup: int | None) -> int:
        """The first bar's number: 0 for a pickup, which it is if given as one or half empty."""
        first = self.bars[0]
        half_empty = 2 * (self.onset.min() - first.start) >= first.meter.length
        return int(not (half_empty if pickup is None else pickup))

    @property
    def meter(self) -> Meter:
        """The meter of most bars."""
        meters = [bar.meter for bar in self.bars]
        return max(dict.fromkeys(meters), key=meters.count)

    @property
    def tick_s(self) -> float:
        return float(np.median([bar.tick_s for bar in self.bars]))

    @property
    def confidence(self) -> Floats:
        """That of each note's bar."""
        return np.array([bar.confidence for bar in self.bars])[self.bar_of(self.onset)]

    def bar_of(self, ticks: Ints | int) -> Ints:
        found = np.searchsorted(self.bar_lines, ticks, side="right") - 1
        return np.asarray(found.clip(0, len(self.bars) - 1))

    def place_of(self, ticks: Ints) -> Ints:
        """How far into its bar each tick lies."""
        return np.asarray(ticks - self.bar_lines[self.bar_of(ticks)])


def to_ticks(time_s: Floats, known_s: Floats, known_ticks: Floats | Ints, tick_s: float) -> Floats:
    """Interpolate between known moments, and go on in tempo outside them."""
    outside_s = time_s - time_s.clip(known_s[0], known_s[-1])
    return np.asarray(np.interp(time_s, known_s, known_ticks) + outside_s / tick_s)
