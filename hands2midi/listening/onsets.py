"""When strings are struck, from the sound."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hands2midi.arrays import Floats
from hands2midi.media.audio import Recording

ENVELOPE_HZ = 100
_RATE_HZ = 16_000
_WINDOW = 512
# Sets how many frames are transformed at once, which bounds the memory.
_BLOCK = 1000
_HOP = _RATE_HZ // ENVELOPE_HZ
# In frames: how long one strum may take.
_ONE_STRUM = 11
# In frames: how long a strum may take to reach its peak.
_RISE = 6


class Onsets(NamedTuple):
    """`envelope` is the new sound and `level` all sound, `ENVELOPE_HZ` times a second."""

    envelope: Floats
    level: Floats
    time_s: Floats
    strength: Floats

    def changes_s(self, strums_s: Floats) -> Floats:
        """A chord may change at a strum or, if the strings were damped just before it, there."""
        frames = np.round(strums_s * ENVELOPE_HZ).astype(int)
        before = sliding_window_view(np.pad(self.level, (_ONE_STRUM, 0)), _ONE_STRUM + 1)[frames]
        ringing, least = before[:, :1], before.min(1, keepdims=True)
        fallen = (before <= least + 0.25 * (ringing - least)).argmax(1)
        early = (_ONE_STRUM - fallen) * (least < 0.7 * ringing)[:, 0]
        return np.asarray(strums_s - early / ENVELOPE_HZ)


def spectra(recording: Recording, *, rate_hz: int, size: int, hop: int, bank: Floats) -> Floats:
    """Amplitudes through a filter bank, a row per frame. Frame 0 is centred on time 0."""
    taper = (np.hanning(size) * 4 / size).astype(np.float32)
    count = _BLOCK * 256 // size
    windows = recording.windows(
        rate_hz=rate_hz, size=size + hop * (count - 1), hop=hop * count, lead=size // 2
    )
    rows = [abs(np.fft.rfft(sliding_window_view(w, size)[::hop] * taper)) @ bank for w in windows]
    return np.vstack(rows)[: int(recording.duration_s * rate_hz / hop) + 1]


def triangles(size: int, rate_hz: int, centres_hz: Floats, widths_hz: Floats) -> Floats:
    """A filter bank that averages the bins around each centre."""
    apart = abs(np.fft.rfftfreq(size, 1 / rate_hz)[:, None] - centres_hz)
    bank = (1 - apart / np.maximum(widths_hz, rate_hz / size)).clip(0)
    return np.asarray(bank / bank.sum(0), np.float32)


def onsets(recording: Recording) -> Onsets:
    """A strum is a peak of new sound that stands out from its surroundings."""
    centres_hz = np.geomspace(100, 7000, 60)
    bank = triangles(_WINDOW, _RATE_HZ, centres_hz, 0.075 * centres_hz)
    levels = spectra(recording, rate_hz=_RATE_HZ, size=_WINDOW, hop=_HOP, bank=bank)
    level = np.linalg.norm(levels, axis=1)
    levels = np.pad(np.log1p(levels / (0.3 * levels.mean())), ((4, 0), (0, 0)))
    before = np.maximum(levels[:-4], levels[1:-3])
    envelope = np.convolve(
        np.pad((levels[4:] - before).clip(0).mean(1), 3), np.hanning(7) / 3, "valid"
    )
    near = sliding_window_view(np.pad(envelope, _ONE_STRUM), 2 * _ONE_STRUM + 1)
    usual = np.convolve(np.pad(envelope, 50), np.ones(101) / 101, "valid")
    strong = np.percentile(envelope, 99)
    peaks = np.flatnonzero((near.argmax(1) == _ONE_STRUM) & (envelope > 1.3 * usual + 0.1 * strong))
    # A strum begins with its first string, before the peak.
    rising = near[peaks, _ONE_STRUM - _RISE : _ONE_STRUM] > 0.3 * envelope[peaks, None]
    rise = rising[:, ::-1].cumprod(1).sum(1)
    return Onsets(
        envelope, level, (peaks - rise).clip(0) / ENVELOPE_HZ, envelope[peaks] / max(strong, 1e-9)
    )
