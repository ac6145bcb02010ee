"""Between printed time signatures and the plain meters that the music model counts in."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.media.layers import log_shares
from hands2midi.music_model.network import Answers
from hands2midi.rhythm.meter import EIGHTH, FINEST_STEP, QUARTER, Meter
from hands2midi.rhythm.vocabulary import (
    COMPOUND_PLACES,
    CUT_TIME,
    FIRST_BEATS,
    METERS,
    SIMPLE_PLACES,
    SIZES,
    UNKNOWN,
    plain,
)

# The signatures that are written unasked.
_USUAL = "2/4 3/4 4/4 5/4 7/4 6/8 9/8 12/8 2/2 3/2 3/8 5/8 7/8 6/4 9/4 6/16 9/16 12/16 24/16"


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
    def likeliest(cls, meter: int, sizes: Floats) -> Self:
        """How to print one of the model's meters, by the log-probability of each size."""
        known = {printed: plain(printed) for printed in map(Meter.parse, _USUAL.split())}
        chances = {
            printed: sizes[found[1]] - (found[1] == CUT_TIME)
            for printed, found in known.items()
            if found and found[0] == meter
        }
        return cls.of(max(chances, key=chances.__getitem__))

    @property
    def compound(self) -> bool:
        return self.printed.compound if self.plain == UNKNOWN else METERS[self.plain].compound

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
        return ticks[usable].astype(int), log_shares(answers[name][:, usable])

    def beat_chances(self, answers: Answers) -> Floats:
        """Each stroke's log-probability of lying in each beat of the bar."""
        if self.plain != UNKNOWN:
            return _beats_of(self.plain, answers)
        # The model cannot count this meter, but it knows a first beat when it hears one.
        meters = np.exp(answers["meter_and_tempo"]).reshape(len(answers["beat"]), len(METERS), -1)
        firsts = np.exp([_beats_of(meter, answers)[:, 0] for meter in range(len(METERS))]).T
        first = (meters.sum(axis=2) * firsts).sum(axis=1).clip(0.05, 0.9)
        chances = np.repeat((1 - first[:, None]) / 3, self.beats, axis=1)
        chances[:, 0] = first
        return log_shares(np.log(chances))


def _beats_of(meter: int, answers: Answers) -> Floats:
    return log_shares(answers["beat"][:, FIRST_BEATS[meter] : FIRST_BEATS[meter + 1]])
