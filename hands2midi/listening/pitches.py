"""How strongly each pitch sounds in each window of a recording."""

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.listening.onsets import spectra, triangles
from hands2midi.media.audio import Recording

PITCHES = np.arange(28, 89)
_RATE_HZ = 8000
# A third of a second, which parts the semitones of a guitar's low strings.
_WINDOW = 2560
_HOP = 320
_PER_SEMITONE = 5
_HEARD = np.arange(28, 105)
# How many partials a note is taken to have.
_OVERTONES = 10
# Each has this share of the strength of the last.
_DECAY = 0.7
# What is left far above a chord is mostly overtones that the decay did not explain.
_TRUST = np.interp(PITCHES, (72, 88), (1, 0.3))
_SILENT = 10 ** (-45 / 20)


class Spectrogram:
    """A recording by semitone, in a tuning that is `cents` from A 440."""

    def __init__(self, recording: Recording, cents: float) -> None:
        fine = np.arange((len(_HEARD) + 2) * _PER_SEMITONE) / _PER_SEMITONE + _HEARD[0] - 1
        centres_hz = 440 * np.exp2((fine + cents / 100 - 69) / 12)
        bank = triangles(_WINDOW, _RATE_HZ, centres_hz, centres_hz * 0.058 / _PER_SEMITONE)
        frames = spectra(recording, rate_hz=_RATE_HZ, size=_WINDOW, hop=_HOP, bank=bank)
        tuned = (1 - abs(fine[:, None] - _HEARD) / 0.4).clip(0)
        self._frames = frames @ (tuned * np.sqrt(centres_hz[:, None] / 440).clip(1)).astype(
            np.float32
        )

    def strengths(self, edges_s: Floats) -> Floats:
        """Explain each window as few pitches with their overtones."""
        edges = edges_s * _RATE_HZ / _HOP
        # Frames at the edges also hear the neighbours.
        inset = np.minimum(np.diff(edges) / 2.5, _WINDOW / _HOP / 4)
        first = np.round(edges[:-1] + inset).astype(int).clip(0, len(self._frames) - 1)
        stop = np.round(edges[1:] - inset).astype(int).clip(first, len(self._frames) - 1) + 1
        levels = np.array([self._frames[a:b].mean(0) for a, b in zip(first, stop, strict=True)])
        loud = levels.max(1, keepdims=True) > _SILENT * np.percentile(levels.max(1), 95)
        near = np.lib.stride_tricks.sliding_window_view(
            np.pad(levels, ((0, 0), (6, 6)), "reflect"), 13, 1
        )
        peaks = np.sqrt(levels) - np.sqrt(np.median(near, axis=2))
        peaks, profiles = peaks.clip(0), _profiles()
        strength, heard, overlap = (
            np.ones((len(levels), len(PITCHES))),
            peaks @ profiles.T,
            profiles @ profiles.T,
        )
        for _ in range(40):
            strength *= heard / (strength @ overlap + 1e-12)
        return np.asarray(strength * loud * _TRUST)


def _profiles() -> Floats:
    order = np.arange(1, _OVERTONES + 1)
    apart = abs((_HEARD - PITCHES[:, None])[..., None] - 12 * np.log2(order))
    profiles = (1 - apart / 0.6).clip(0) @ _DECAY ** (order - 1)
    return np.asarray(profiles / np.linalg.norm(profiles, axis=1, keepdims=True))
