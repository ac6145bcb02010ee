"""Find the strokes of a strumming arm in its acceleration."""

from typing import NamedTuple

import numpy as np

from hands2midi.arrays import Bools, Floats
from hands2midi.smoothing import runs

GRID_HZ = 100
# Down-and-up cycles a second.
_SLOWEST_HZ = 0.4
_FASTEST_HZ = 4.6
# In metres per second squared: an arm that varies less is at rest.
AT_REST = 0.3
_FEWEST_CYCLES = 4
# In standard errors, for half a minute: aimless motion stays below 3, and strumming is above 3.5.
_BEYOND_CHANCE = 3.2
# Quicker motion is smoothed away before a pattern is looked for.
_JERK_HZ = 7.0
# A strumming pattern repeats within this time.
_LONGEST_PATTERN_S = 6
LIVE_S = 2.4
# Cycles that vary by more than this are free playing, whose strokes are found one by one.
_FREE = 0.04
# In free playing, motion up to at least this rate is kept.
_FREE_CUT_HZ = 3.5


class ArmSwings(NamedTuple):
    """When the arm passes the middle of its swing, going down and up, and that swing on a grid."""

    down_s: Floats
    up_s: Floats
    swing: Floats
    cycle_hz: float


def _smoothed(values: Floats, cut_hz: float, order: int = 4) -> Floats:
    """A low-pass filter without delay."""
    margin = round(3 * GRID_HZ / cut_hz)
    padded = np.pad(values, margin, "reflect")
    size = 1 << len(padded).bit_length()
    gain = 1 / (1 + (np.fft.rfftfreq(size, 1 / GRID_HZ) / cut_hz) ** (2 * order))
    return np.asarray(np.fft.irfft(np.fft.rfft(padded, size) * gain)[margin : margin + len(values)])


def _main_axis(axes: Floats) -> Floats:
    """The direction in which the wrist moves most, however the sensor is worn."""
    centred = axes - axes.mean(0)
    return np.asarray(centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1])


def strokes(time_s: Floats, axes: Floats) -> ArmSwings | None:
    """None if the arm rests, or moves without a pulse."""
    grid_s = np.arange(0, time_s[-1], 1 / GRID_HZ)
    if len(grid_s) < GRID_HZ:
        return None
    even = [np.interp(grid_s, time_s, axis) for axis in axes.T]
    signal = _main_axis(np.column_stack([a - _smoothed(a, 0.7 * _SLOWEST_HZ, 2) for a in even]))
    spread = np.sqrt(_smoothed(signal**2, 0.5, 1).clip(0))
    playing = spread > max(AT_REST, 0.25 * float(np.percentile(spread, 95)))
    if not playing.any() or not _repeats(signal * playing):
        return None
    cycle_hz = _spectral_peak(signal * playing)
    swing: Floats = _smoothed(signal, 1.5 * cycle_hz, 5) - _smoothed(signal, 0.45 * cycle_hz, 2)
    if swing[playing].var() < 0.25 * signal[playing].var():
        return None
    # A down-stroke is the quicker of the two.
    way = -1 if (np.diff(_smoothed(signal, 4 * cycle_hz)) ** 3).sum() > 0 else 1
    swing *= way
    down_s, up_s = _crossings(swing, playing)
    cycles_s = np.diff(down_s)
    if len(cycles_s) > 1 and np.median(abs(cycles_s / np.median(cycles_s) - 1)) > _FREE:
        swing = way * _smoothed(signal, max(1.5 * cycle_hz, _FREE_CUT_HZ))
        down_s, up_s = (_falls(each, playing) for each in (swing, -swing))
    return ArmSwings(down_s, up_s, swing, cycle_hz) if len(down_s) > _FEWEST_CYCLES else None


def _repeats(signal: Floats) -> bool:
    """Whether the arm's jerks come back after some time more exactly than chance would have it."""
    jerk = np.diff(_smoothed(signal, _JERK_HZ))
    echo = np.fft.irfft(abs(np.fft.rfft(jerk, 2 * len(jerk))) ** 2)[: len(jerk) // 2]
    echo /= echo[0]
    dip = int(np.argmax(echo < 0))
    past = dip + int(np.argmax(echo[dip:] > 0))
    # Bartlett's formula: how many independent looks at the motion there are.
    looks = len(jerk) / (1 + 2 * np.sum(echo[1:past] ** 2))
    needed = _BEYOND_CHANCE + 0.2 * np.log2(len(jerk) / GRID_HZ / 30)
    return bool(echo[past : _LONGEST_PATTERN_S * GRID_HZ].max(initial=0) * np.sqrt(looks) > needed)


def _spectral_peak(signal: Floats) -> float:
    """A player drifts, so power is summed over a few per cent of tempo."""
    size = 8 << len(signal).bit_length()
    power = np.cumsum(abs(np.fft.rfft(signal, size)) ** 2)
    hz, tried = np.fft.rfftfreq(size, 1 / GRID_HZ), np.geomspace(_SLOWEST_HZ, _FASTEST_HZ, 300)
    near = sum(
        np.interp(tried * r, hz, power) - np.interp(tried / r, hz, power) for r in (1.04, 1.2)
    )
    return float(tried[np.argmax(near)])


def _crossings(swing: Floats, playing: Bools) -> tuple[Floats, Floats]:
    """The zero between each two clear extremes."""
    size = np.sqrt(2 * _smoothed(swing**2, 0.4, 1).clip(0))
    clear = np.flatnonzero(
        playing & (abs(swing) > np.maximum(0.3 * size, 0.2 * swing[playing].std()))
    )
    arrived = clear[1:][np.diff(np.sign(swing[clear])) != 0]
    zeros = np.flatnonzero(np.diff(np.signbit(swing)))
    before = zeros[zeros.searchsorted(arrived) - 1]
    time_s = (before + swing[before] / (swing[before] - swing[before + 1])) / GRID_HZ
    return time_s[swing[arrived] < 0], time_s[swing[arrived] > 0]


def _falls(swing: Floats, playing: Bools) -> Floats:
    """The steepest moment of each large fall."""
    speed = -np.gradient(swing) * playing
    falls = [(start, stop) for start, stop in runs((speed > 0).astype(int)) if speed[start] > 0]
    depth = np.array([speed[start:stop].sum() for start, stop in falls])
    time_s = np.array([start + speed[start:stop].argmax() for start, stop in falls]) / GRID_HZ
    return np.asarray(time_s[depth > 0.45 * np.percentile(depth, 85)])


def cycle_hz_now(time_s: Floats, axes: Floats) -> float | None:
    """The rate of the swing in a short stretch: the wave, with overtones, that fits it best."""
    time_s, signal = time_s - time_s.mean(), _main_axis(axes)
    trend = np.linalg.qr(np.vander(time_s, 2))[0]
    signal = signal - trend @ (trend.T @ signal)
    if len(signal) < 20 or signal.std() < AT_REST:
        return None

    def explained(hz: Floats, overtones: int) -> Floats:
        angle = 2 * np.pi * hz[:, None, None] * time_s[:, None] * np.arange(1, overtones + 2)
        waves = np.concatenate([np.cos(angle), np.sin(angle)], axis=2)
        basis = np.linalg.qr(waves - trend @ (trend.T @ waves))[0]
        return np.asarray(((signal @ basis) ** 2).sum(1) / (signal @ signal))

    tried = np.geomspace(0.6, _FASTEST_HZ, 90)
    tried = tried[explained(tried, 0).argmax()] * np.geomspace(0.9, 1.11, 120)
    fits = explained(tried, 2)
    return float(tried[fits.argmax()]) if fits.max() > 0.5 else None
