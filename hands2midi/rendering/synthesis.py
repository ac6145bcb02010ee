"""A plain piano-like sound, enough to hear the notes and to sync by."""

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.notes import Notes

_PARTIALS = np.arange(1, 8)[:, None]
_DAMPER_S, _LONGEST_S = 0.06, 5.0


def synthesise(notes: Notes, *, duration_s: float, rate_hz: int) -> Floats:
    """Return mono samples from time 0."""
    samples = np.zeros(round(duration_s * rate_hz), np.float32)
    for onset_s, offset_s, pitch, velocity in zip(
        notes.onset, notes.offset, notes.pitch, notes.velocity, strict=True
    ):
        held_s, start = min(offset_s - onset_s, _LONGEST_S), round(onset_s * rate_hz)
        at = np.arange(max(start, 0), min(start + round((held_s + 0.3) * rate_hz), len(samples)))
        time_s = (at - start) / rate_hz
        # Stiff strings stretch their overtones, and the higher ones die first.
        partial_hz = 440 * 2 ** ((pitch - 69) / 12) * _PARTIALS * np.sqrt(1 + 3e-4 * _PARTIALS**2)
        strength = (partial_hz < rate_hz / 2) / _PARTIALS**1.3
        decay = np.exp(-time_s * (0.9 + partial_hz / 600))
        tone = (strength * decay * np.sin(2 * np.pi * partial_hz * time_s)).sum(axis=0)
        envelope = np.minimum(time_s / 0.003, 1) * np.exp(-(time_s - held_s).clip(0) / _DAMPER_S)
        samples[at] += tone * envelope * (velocity / 127) ** 2
    return np.asarray(0.8 * samples / max(float(np.abs(samples).max(initial=0)), 1e-6))
