"""Beats from the sound of strumming, and strums from sound and motion together."""

from typing import NamedTuple

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.listening.onsets import ENVELOPE_HZ, Onsets
from hands2midi.listening.wrist import ArmSwings

# Sound does not tell up from down, so of related tempi we take the one that is nearest this.
_USUAL_CYCLE_S = 0.58
# The width of that preference, in doublings of the tempo.
_OCTAVES = 0.7
# The price of a beat that departs from the period.
_TIGHTNESS = 60
# Fewer give no tempo.
_FEWEST_STRUMS = 5
# A sound this near a stroke of the arm is a strum.
_AT_A_STROKE_S = 0.14
# A sound this strong is a strum wherever the arm is.
_UNMISTAKABLE = 0.45


def _correlation(a: Floats, b: Floats) -> Floats:
    """By how many samples `a` is later than `b`; negative lags count from the end."""
    size = 1 << (len(a) + len(b)).bit_length()
    return np.fft.irfft(np.fft.rfft(a - a.mean(), size) * np.fft.rfft(b - b.mean(), size).conj())


def beats_s(heard: Onsets) -> Floats | None:
    """The evenly spaced moments that take in the most strums; None if there is no pulse."""
    if len(heard.time_s) < _FEWEST_STRUMS or len(heard.envelope) < 2 * ENVELOPE_HZ:
        return None
    envelope = heard.envelope / heard.envelope.std()
    echo, lags = _correlation(envelope, envelope), np.arange(22, 2 * ENVELOPE_HZ)
    liked = np.exp(-((np.log2(lags / ENVELOPE_HZ / _USUAL_CYCLE_S) / _OCTAVES) ** 2) / 2)
    period = int(lags[(echo[lags] * liked).argmax()])
    if echo[period] < 0.04 * echo[0]:
        return None
    gaps = np.arange(period // 2, 2 * period)
    strain = _TIGHTNESS * np.log(gaps / period) ** 2
    best, came_from = np.pad(envelope, (2 * period, 0)), np.zeros(len(envelope), int)
    for frame in range(len(envelope)):
        options = best[frame + 2 * period - gaps] - strain
        came_from[frame] = frame - gaps[options.argmax()]
        best[frame + 2 * period] += options.max()
    first, last = np.round(heard.time_s[[0, -1]] * ENVELOPE_HZ).astype(int)
    frames = [
        max(last - period, 0) + int(best[2 * period :][max(last - period, 0) : last + 9].argmax())
    ]
    while came_from[frames[-1]] >= max(first - 9, 0):
        frames.append(int(came_from[frames[-1]]))
    return np.array(frames[::-1]) / ENVELOPE_HZ if len(frames) >= _FEWEST_STRUMS else None


class Felt(NamedTuple):
    """The sounds that the arm made, the down-strums among them, and when the motion starts."""

    strums_s: Floats
    down_s: Floats
    offset_s: float


def felt_strums(heard: Onsets, arm: ArmSwings) -> Felt:
    """Line the arm's speed up with the new sound. Times are those of the sound."""
    speed = -np.gradient(arm.swing)
    lags = _correlation(heard.envelope, speed.clip(0) + 0.3 * abs(speed))
    lag = int(lags.argmax())
    offset_s = (lag if lag < len(heard.envelope) else lag - len(lags)) / ENVELOPE_HZ
    from_down, from_up = (_apart_s(heard.time_s, s + offset_s) for s in (arm.down_s, arm.up_s))
    kept = (np.minimum(from_down, from_up) < _AT_A_STROKE_S) | (heard.strength > _UNMISTAKABLE)
    return Felt(heard.time_s[kept], heard.time_s[kept & (from_down < from_up)], offset_s)


def _apart_s(time_s: Floats, others_s: Floats) -> Floats:
    after = others_s.searchsorted(time_s)
    return np.asarray(abs(others_s.take([after - 1, after], mode="clip") - time_s).min(0))
