"""Cues from the sound track: a struck key's pitch grows suddenly louder."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hands2midi.arrays import Floats
from hands2midi.media.video import Video
from hands2midi.vision.sync.cues import CUES_HZ, Cues

_RATE_HZ = 11_000
_WINDOW = 1024
_HOP = _RATE_HZ // CUES_HZ
_PITCHES = np.arange(33, 109)
# On a log scale a note shows as soon as it enters the window, this long before it is centred.
_EARLY_S = 0.008
# About -80 dB: an unplugged microphone.
_SILENCE = 1e-4


def _semitone_bank() -> Floats:
    frequency_hz = np.fft.rfftfreq(_WINDOW, 1 / _RATE_HZ)[:, None]
    centre_hz = 440 * 2 ** ((_PITCHES - 69) / 12)
    width_hz = np.maximum(0.059 * centre_hz, _RATE_HZ / _WINDOW)
    return np.asarray((1 - np.abs(frequency_hz - centre_hz) / width_hz).clip(0), np.float32)


class Listener:
    """Reads excerpts of one video's sound track."""

    def __init__(self, video: Video) -> None:
        self._video = video
        self._bank = _semitone_bank()

    def cues(self, start_s: float, end_s: float) -> Cues | None:
        """Listen for a while; None if that stretch is silent."""
        first_s = start_s - _EARLY_S - (_WINDOW + _HOP) / 2 / _RATE_HZ
        wanted = round((end_s - start_s) * _RATE_HZ) + _WINDOW + _HOP
        blocks: list[Floats] = [np.zeros(0)]
        count = 0
        for block in self._video.sound(rate_hz=_RATE_HZ, start_s=first_s):
            blocks.append(block[0])
            if (count := count + block.size) >= wanted:
                break
        samples = np.nan_to_num(np.concatenate(blocks)[:wanted])
        if len(samples) < 4 * _WINDOW or samples.std() < _SILENCE:
            return None
        windows = sliding_window_view(samples, _WINDOW)[::_HOP] * np.hanning(_WINDOW)
        loudness = np.abs(np.fft.rfft(windows)) @ self._bank
        rise = np.diff(np.log1p(loudness / loudness.mean()), axis=0).clip(0)
        return Cues.standardised(start_s, int(_PITCHES[0]), rise, floor=0.01)
