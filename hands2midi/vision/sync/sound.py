"""Cues from the sound track: a struck key's pitch grows suddenly louder."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hands2midi.arrays import Floats
from hands2midi.media import tuning
from hands2midi.media.audio import Recording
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
# The tuning is measured at these shares of the video, for this long at each.
_TUNED_AT = (0.1, 0.3, 0.5, 0.7, 0.85)
_TUNING_S = 3


def _semitone_bank(cents: float) -> Floats:
    frequency_hz = np.fft.rfftfreq(_WINDOW, 1 / _RATE_HZ)[:, None]
    centre_hz = 440 * 2 ** ((_PITCHES + cents / 100 - 69) / 12)
    width_hz = np.maximum(0.059 * centre_hz, _RATE_HZ / _WINDOW)
    return np.asarray((1 - np.abs(frequency_hz - centre_hz) / width_hz).clip(0), np.float32)


class Listener:
    """Reads excerpts of one video's sound track, in the piano's own tuning."""

    def __init__(self, video: Video | Recording) -> None:
        self._video = video
        count = _TUNING_S * tuning.RATE_HZ
        heard = (self._samples(at * video.duration_s, count, tuning.RATE_HZ) for at in _TUNED_AT)
        partials = [tuning.Partials.of(np.pad(samples, (0, tuning.SPAN))) for samples in heard]
        self._bank = _semitone_bank(tuning.Partials.joined(partials).cents())

    def _samples(self, start_s: float, wanted: int, rate_hz: int) -> Floats:
        blocks: list[Floats] = [np.zeros(0)]
        count = 0
        for block in self._video.sound(rate_hz=rate_hz, start_s=start_s):
            blocks.append(block[0])
            if (count := count + block.size) >= wanted:
                break
        return np.nan_to_num(np.concatenate(blocks)[:wanted], posinf=0, neginf=0)

    def cues(self, start_s: float, end_s: float) -> Cues | None:
        """Listen for a while; None if that stretch is silent."""
        first_s = start_s - _EARLY_S - (_WINDOW + _HOP) / 2 / _RATE_HZ
        wanted = round((end_s - start_s) * _RATE_HZ) + _WINDOW + _HOP
        samples = self._samples(first_s, wanted, _RATE_HZ)
        if len(samples) < 4 * _WINDOW or samples.std() < _SILENCE:
            return None
        windows = sliding_window_view(samples, _WINDOW)[::_HOP] * np.hanning(_WINDOW)
        loudness = np.abs(np.fft.rfft(windows)) @ self._bank
        rise = np.diff(np.log1p(loudness / loudness.mean()), axis=0).clip(0)
        return Cues.standardised(start_s, int(_PITCHES[0]), rise, floor=0.01)
