"""Find how a rhythm's steps group into twos and threes, from the distances at which it repeats.

Repetition needs no bar lines, so a pulse that slips here and there does no harm.
"""

from dataclasses import dataclass

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.rhythm.grids import PLACES
from hands2midi.rhythm.meter import QUARTER, Meter
from hands2midi.rhythm.pulse import Path
from hands2midi.rhythm.strokes import Strokes

# Most strokes fall on the running step; ornaments and flourishes need not.
_ON_STEP = 0.8
_LONGEST_THREE_S = 5.0
# Threes are rarer than twos, so they must be the clearer.
_THREE_BY = 0.27
# The beat and the pulse that listeners tap most readily.
EASY_BEAT_S = 0.62


def _likeness(strokes: Strokes, steps: Ints, longest: int) -> Floats:
    """How alike the music is to itself 1 to `longest` steps later. Strokes off a step have -1."""
    kept = steps >= 0
    at = steps[kept] - steps[kept].min()
    motion = np.sign(np.diff(strokes.outline, axis=0, prepend=strokes.outline[:1]))
    onward = np.roll(motion, -1, axis=0)
    chroma = strokes.chroma / np.linalg.norm(strokes.chroma, axis=1, keepdims=True)
    families = [
        np.column_stack([strokes.accent + 1]),
        np.column_stack([strokes.length, strokes.weight, strokes.bass, strokes.harmony]),
        np.column_stack([motion, onward]),
        chroma - chroma.mean(0),
    ]
    total = np.zeros(longest)
    for cues in families:
        signal = np.zeros((at.max() + longest + 1, cues.shape[1]))
        signal[at] = cues[kept]
        signal[: at.max() + 1] -= signal[: at.max() + 1].mean(0)
        power = (np.abs(np.fft.rfft(signal, axis=0)) ** 2).sum(1)
        echo = np.fft.irfft(power, len(signal))
        total += echo[1 : longest + 1] / (echo[0] + 1e-9)
    return total


@dataclass(frozen=True, slots=True)
class Grouping:
    """The running step, and the factors by which steps group into ever longer periods."""

    step_s: float
    factors: tuple[int, ...]
    alike: Floats

    def periods(self) -> list[int]:
        return [int(np.prod(self.factors[:level])) for level in range(len(self.factors) + 1)]

    def division(self, length_s: float) -> tuple[int, ...]:
        """The factors that divide the period of about this length down to the running step."""
        level = self.periods().index(self.nearest(length_s, self.periods()))
        return self.factors[:level][::-1]

    def nearest(self, length_s: float, among: list[int]) -> int:
        return min(among, key=lambda steps: abs(np.log(steps * self.step_s / length_s)))


def group(strokes: Strokes, path: Path) -> Grouping:
    """Find the running step of a first reading, and group it level by level."""
    sizes = (4 * PLACES, 3 * PLACES, 2 * PLACES, PLACES, 12, 8, 6, 4, 3, 2, 1)
    places = path.places - path.places[0] // PLACES * PLACES
    step = next(size for size in sizes if np.mean(places % size == 0) >= _ON_STEP)
    step_s = float(np.median(path.pulse_s)) * step / PLACES
    longest = int(3 * _LONGEST_THREE_S / step_s) + 24
    alike = np.append(0, _likeness(strokes, np.where(places % step, -1, places // step), longest))
    factors: list[int] = []
    period = 1
    while len(factors) < 7:
        three = False
        if 3 * period * step_s <= _LONGEST_THREE_S and factors.count(3) < 2:
            at = alike[::period]
            threes, twos = at[3] + at[6], at[4] + (at[2] + at[8]) / 2
            # A second three must be clearer still.
            three = at[3] > at[2] and threes - twos > _THREE_BY * (1 + factors.count(3) / 2)
        factors.append(3 if three else 2)
        period *= factors[-1]
    return Grouping(step_s, tuple(factors), alike)


def choose_meter(grouping: Grouping) -> tuple[Meter, float]:
    """Name the meter that a musician would write for a grouping, and the length of its beat."""
    periods, step_s = grouping.periods(), grouping.step_s
    threes = [level for level, factor in enumerate(grouping.factors) if factor == 3]
    if len(threes) == 2 and threes[1] == threes[0] + 1:
        return Meter(9, 8), periods[threes[1]] * step_s
    if threes:
        level = threes[-1]
        third_s = periods[level] * step_s
        if third_s >= 0.38 or (level and third_s >= 0.3):
            return Meter(3, 4), third_s
        if level == 1 and third_s >= 0.17:
            return Meter(3, 8), 3 * third_s
        if level > 1:
            return Meter(3, 4), third_s
        if third_s >= 0.13:
            return Meter(12 if third_s < 0.2 else 6, 8), 3 * third_s
    beat = grouping.nearest(EASY_BEAT_S, periods)
    beat_s = beat * step_s
    if beat_s > 1.3:
        return Meter(2, 2), beat_s
    alike = grouping.alike
    in_fours = alike[4 * beat :: 4 * beat][:2].max(initial=-np.inf) > 0.5 * alike[2 * beat]
    return Meter(4 if in_fours else 2, 4), beat_s


def beat_under(meter: Meter, grouping: Grouping) -> float:
    """The length of the beat when the meter is known."""
    periods = grouping.periods()
    if meter.count % 3 == 0 and 3 in grouping.factors:
        level = grouping.factors.index(3)
        if meter.compound:
            return periods[level + 1] * grouping.step_s
        level = len(grouping.factors) - 1 - grouping.factors[::-1].index(3)
        return periods[level] * grouping.step_s
    periods = [3 * 2**n for n in range(5)] if meter.compound else periods
    easy_s = EASY_BEAT_S * (meter.beat / QUARTER) ** 0.5
    return grouping.nearest(easy_s, periods) * grouping.step_s
