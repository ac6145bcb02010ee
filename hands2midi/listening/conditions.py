"""What a recording is like, apart from its notes: its tuning, its clipping and any talk in it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from hands2midi.arrays import Bools, Floats
from hands2midi.listening.hearing import Hearing
from hands2midi.media.audio import Recording
from hands2midi.media.tuning import HOP, RATE_HZ, SPAN, Partials
from hands2midi.smoothing import steadiest

_FRAMES_AT_ONCE = 400
# The networks mind no smaller difference from A 440.
IN_TUNE_CENTS = 12
# Amplitudes are counted in quarter decibels.
_DECIBELS = np.arange(-120, 40, 0.25)
# Samples within this of the peak are at the limit; codecs and resampling blur it that much.
_AT_THE_LIMIT_DB = 2.5
# A piano that is recorded cleanly has about a thousandth of its samples there.
HEAVILY_CLIPPED = 0.05
# A note is judged by the frames of its first quarter second.
_JUDGED_FRAMES = 10
# Speech has less than this share of the steady, tuned sound that the playing has.
_TALK_SHARE = 0.12
# Talk and playing take turns only at a pause this long, and at this price, counted in notes.
_PAUSE_S = 0.3
_TURN = 1.2
# What a note's chance adds to the evidence of playing: a sure one counts however much is said.
_CHANCES = (0.5, 0.9, 0.99, 0.999)
_EVIDENCE = (-0.7, 0.0, 1.0, 3.0)


@dataclass(frozen=True, slots=True)
class Conditions:
    """`cents` is the distance from A 440, and `clipped` the share of samples at the limit."""

    partials: Partials
    cents: float
    clipped: float

    @classmethod
    def of(cls, recording: Recording, a4_hz: float | None = None) -> Self:
        """Read the recording once. `a4_hz` says roughly how the instrument is tuned."""
        hop, parts, counts = _FRAMES_AT_ONCE * HOP, [], np.zeros(len(_DECIBELS) - 1, int)
        for samples in recording.windows(rate_hz=RATE_HZ, size=hop + SPAN - HOP, hop=hop):
            parts.append(Partials.of(samples))
            decibels = 20 * np.log10(abs(samples[:hop]) + 1e-9)
            counts += np.histogram(decibels, len(counts), (_DECIBELS[0], _DECIBELS[-1]))[0]
        louder = np.cumsum(counts[::-1])[::-1] / max(counts.sum(), 1)
        peak_db = _DECIBELS[np.count_nonzero(louder > 1e-4)]
        clipped = louder[_DECIBELS.searchsorted(peak_db - _AT_THE_LIMIT_DB)]
        partials = Partials.joined(parts)
        return cls(partials, partials.cents(a4_hz), float(clipped))

    @property
    def speed(self) -> float:
        """How much faster the recording must be played to be at A 440.

        It is rounded so that the networks' sample rates, divided by it, are whole numbers.
        """
        if abs(self.cents) < IN_TUNE_CENTS:
            return 1.0
        return RATE_HZ / round(RATE_HZ * float(np.exp2(self.cents / 1200)))

    def talk_in(self, hearing: Hearing, *, most_trust: float = 1.0) -> Bools:
        """Which candidates were heard where someone talks, and no piano plays.

        No chance counts for more than `most_trust`.
        """
        rows = np.flatnonzero(hearing.believed)
        rows = rows[np.argsort(hearing.candidates.onset[rows], kind="stable")]
        onset_s = hearing.candidates.onset[rows]
        tuned = self._tuned_share(onset_s)
        playing = np.clip(
            tuned / max(_TALK_SHARE * float(np.quantile(tuned, 0.8)), 1e-6) - 1, -1, 2
        )
        playing += np.interp(hearing.chance[rows].clip(max=most_trust), _CHANCES, _EVIDENCE)
        ease = np.where(np.diff(onset_s, prepend=0) >= _PAUSE_S, 1.0, 1e6)
        talk = steadiest(np.column_stack([0 * playing, playing]), _TURN, ease=ease)
        if talk.all():
            return np.zeros(len(hearing.chance), bool)
        nearest = np.interp(hearing.candidates.onset, onset_s, talk)
        return np.asarray(nearest > 0.5)

    def _tuned_share(self, onset_s: Floats) -> Floats:
        level = self.partials.level
        frames = (onset_s * RATE_HZ / HOP).astype(int)[:, None] + np.arange(_JUDGED_FRAMES)
        frames = frames.clip(0, len(level) - 1)
        tuned = self.partials.in_tune(self.cents)[frames].sum(1)
        return np.asarray(tuned / (level[frames].sum(1) + 1e-12))
