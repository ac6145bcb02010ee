"""Between printed time signatures and the plain meters that the music model counts in."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.media.layers import log_softmax
from hands2midi.music_model.network import Answers
from hands2midi.rhythm.meter import EIGHTH, FINEST_STEP, QUARTER, Meter
from hands2midi.rhythm.vocabulary import (
    COMPOUND_PLACES,
    METERS,
    SIMPLE_PLACES,
    SIZES,
    UNKNOWN,
    Stress,
    plain,
)

# The signatures that are written unasked, each with the nats that today's readers hold against it.
_USUAL = dict.fromkeys(("3/4", "4/4", "5/4", "7/4", "6/8", "9/8", "12/8", "5/8", "7/8"), 0.0)
_USUAL |= {"2/4": 0.3, "3/8": 0.5, "2/2": 1.0, "6/4": 1.0, "9/4": 1.0, "3/2": 1.0}
_USUAL |= {"6/16": 1.5, "9/16": 1.5, "12/16": 1.5}
# Slower beats than this make a page black with beams.
_SLOWEST_BEAT_S = 2.0


@dataclass(frozen=True, slots=True)
class Signature:
    """A printed meter. `plain` is its index among the model's, or UNKNOWN if it has none."""

    printed: Meter
    plain: int
    size: Fraction

    @classmethod
    def of(cls, printed: Meter) -> Self:
        if found := plain(printed):
            return cls(printed, found[0], SIZES[found[1]])
        return cls(printed, UNKNOWN, Fraction(8 if printed.compound else 4, printed.unit))

    @classmethod
    def likeliest(cls, meter: int, sizes: Floats, quarter_s: float) -> Self:
        """How to print one of the model's meters, by the log-probability of each size."""
        merits = {}
        for text, price in _USUAL.items():
            if (found := plain(printed := Meter.parse(text))) and found[0] == meter:
                value = min(printed.beat, QUARTER) if printed.unit <= 4 else printed.beat
                value_s = quarter_s / float(SIZES[found[1]]) * value / QUARTER
                merits[printed] = sizes[found[1]] - price - 10 * (value_s > _SLOWEST_BEAT_S)
        return cls.of(max(merits, key=merits.__getitem__))

    @property
    def compound(self) -> bool:
        return self.printed.compound if self.plain == UNKNOWN else METERS[self.plain].compound

    @property
    def counted_as(self) -> int:
        """The model's meter, or else one with the same beat."""
        if self.plain != UNKNOWN:
            return self.plain
        return METERS.index(Meter(6, 8) if self.compound else Meter(4, 4))

    @property
    def beat(self) -> int:
        """The printed length of what the model counts as a beat."""
        return int(self.size * (3 * EIGHTH if self.compound else QUARTER))

    @property
    def beats(self) -> int:
        return self.printed.length // self.beat

    def places(self, answers: Answers, shortest: int | None) -> tuple[Ints, Floats]:
        """The printed places within a beat that may be used, and each stroke's chance of each."""
        name = "compound_place" if self.compound else "simple_place"
        ticks = (COMPOUND_PLACES if self.compound else SIMPLE_PLACES) * float(self.size)
        step = np.gcd(ticks.astype(int), self.beat)
        # Half of a dotted beat lies a sixteenth from its eighths.
        step = np.where(step % 9 == 0, step // 3, step)
        usable = (ticks % 1 == 0) & ((step >= max(shortest or 0, FINEST_STEP)) | (ticks == 0))
        return ticks[usable].astype(int), log_softmax(answers[name][:, usable])

    def beat_chances(self, answers: Answers) -> Floats:
        """Each stroke's log-probability of lying in each beat of the bar."""
        if self.plain != UNKNOWN:
            return log_softmax(answers["beat"][:, : self.beats])
        # The model cannot count this meter, but it knows a first beat when it hears one.
        first = np.exp(answers["stress"][:, Stress.DOWNBEAT]).clip(0.05, 0.9)
        chances = np.repeat((1 - first[:, None]) / 3, self.beats, axis=1)
        chances[:, 0] = first
        return log_softmax(np.log(chances))
