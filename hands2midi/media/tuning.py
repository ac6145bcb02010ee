"""Measure how an instrument is tuned, from the partials that hold their pitch.

A string's partials keep their frequency, and lie near the semitones of one tuning. Those of a
voice glide, and those of noise lie anywhere.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hands2midi.arrays import Floats
from hands2midi.errors import InputError
from hands2midi.messages import Message

RATE_HZ = 11_025
HOP = 256
_WINDOW = 1024
# A partial is followed over this many hops.
_FOLLOWED = 4
# The samples that one frame depends on.
SPAN = _WINDOW + _FOLLOWED * HOP
# From 200 to 2,500 Hz: lower partials run together, and higher ones are stretched.
_BINS = np.arange(18, 230)
# In radians a hop: a steady partial's frequency changes by less, which is under 1 Hz.
_STEADY = 0.12
# Weaker peaks, beside a frame's strongest, are noise.
_FAINTEST = 0.03
# Strings go flat as they age, so 45 cents sharp is likelier to be 55 flat, a semitone up.
_LIKELIEST_CENTS = -10.0
# With a smaller share of steady partials in agreement, no instrument was heard.
_AGREED = 0.004
# This far from A 440, the semitone on the other side is a likely reading too.
_AMBIGUOUS_CENTS = 30


class Partials(NamedTuple):
    """A row per `HOP`. `level` adds up the amplitudes of all spectral peaks.

    `steady` adds up the steady ones, each turned by its distance from a semitone of A 440, with a
    full turn for 100 cents.
    """

    steady: NDArray[np.complex128]
    level: Floats

    @classmethod
    def of(cls, samples: Floats) -> Partials:
        """From at least `SPAN` samples at `RATE_HZ`."""
        frames = sliding_window_view(samples, _WINDOW)[::HOP] * np.hanning(_WINDOW)
        spectra = np.fft.rfft(frames)[:, _BINS]
        advance = spectra[1:] * spectra[:-1].conj()
        first, later, last = advance[: 1 - _FOLLOWED], advance[2:-1], advance[_FOLLOWED - 1 :]
        size = np.sqrt(abs(first))
        peaks = size * (size > np.roll(size, 1, 1)) * (size >= np.roll(size, -1, 1))
        peaks *= size > _FAINTEST * size.max(1, keepdims=True)
        drift = np.maximum(*(abs(np.angle(then * first.conj())) for then in (later, last)))
        per_bin = 2 * np.pi * HOP / _WINDOW
        bins = _BINS + np.angle(first * np.exp(-1j * per_bin * _BINS)) / per_bin
        turns = np.exp(2j * np.pi * 12 * np.log2(bins * RATE_HZ / _WINDOW / 440))
        return cls((peaks * (drift < _STEADY) * turns).sum(1), peaks.sum(1))

    @classmethod
    def joined(cls, parts: list[Partials]) -> Partials:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def cents(self, a4_hz: float | None = None) -> float:
        """The distance from A 440. Sound leaves whole semitones open; `a4_hz` settles them."""
        near = _LIKELIEST_CENTS if a4_hz is None else cents_of(a4_hz)
        total = self.steady.sum()
        if abs(total) <= _AGREED * self.level.sum():
            return 0.0 if a4_hz is None else near
        return float((np.angle(total) * 50 / np.pi - near + 50) % 100 - 50 + near)

    def in_tune(self, cents: float) -> Floats:
        """How much of each frame's `level` is steady, and on the semitones of this tuning."""
        return np.asarray((self.steady * np.exp(-1j * np.pi * cents / 50)).real)


def cents_of(a4_hz: float) -> float:
    """The distance from A 440 of an instrument whose A above middle C has this frequency."""
    if not 330 <= a4_hz <= 587:
        raise InputError("The A above middle C must be from 330 to 587 Hz, such as 415 or 440.")
    return float(1200 * np.log2(a4_hz / 440))


def describe_tuning(cents: float) -> str:
    """Such as "46 cents below A 440, at 428 Hz"."""
    side = "above" if cents > 0 else "below"
    return f"{abs(cents):.0f} cents {side} A 440, at {440 * 2 ** (cents / 1200):.0f} Hz"


def tuning_doubts(cents: float, a4_hz: float | None) -> list[str]:
    """Warn where the notes might as well be a semitone away, unless the user has said."""
    if a4_hz is not None or abs(cents) < _AMBIGUOUS_CENTS:
        return []
    other_hz = 440 * 2 ** ((cents - np.copysign(100, cents)) / 1200)
    case = f"If every note is a semitone too {'low' if cents > 0 else 'high'},"
    return [
        Message(
            "The tuning is far from A 440.",
            f"{case} give --a4 {other_hz:.0f}.",
            f"{case} split again with {other_hz:.0f} as the Tuning.",
        )
    ]
