"""Name the key of a stretch of music, with a small trained table. See models/keys.md."""

import json
from functools import cache
from importlib import resources

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hands2midi.arrays import Floats, Ints

# Music leaves its key in the middle, so its first notes are looked at apart, at several lengths.
_OPENINGS = (10, 30, 90, 300)
# So are this many last notes.
_CLOSE = 30
_BASS_REACH = 4
# A sonata spends longer in its dominant than at home, so its first pages are heard again.
_HEARINGS = (100, 300, None)
# A handful of notes is written with few sharps or flats: each costs this, over the count of notes.
_FEW_NOTES = 6.0
# The sharps or flats of each tonic and mode.
_SIGNS = np.abs((7 * np.arange(12)[:, None] - [0, 3] + 6) % 12 - 6)


def key_evidence(pitch: Ints) -> Floats:
    """Rows of twelve: how much of each pitch class there is in each part of the music."""
    around = sliding_window_view(np.pad(pitch, _BASS_REACH, "edge"), 2 * _BASS_REACH + 1)
    bass = pitch[pitch == around.min(axis=1)]
    parts = [pitch, *(pitch[:count] for count in _OPENINGS), pitch[-_CLOSE:]]
    parts += [bass, bass[:1], bass[:8], bass[-1:]]
    shares = np.array([np.bincount(part % 12, minlength=12) / len(part) for part in parts])
    return np.vstack([np.sqrt(shares), np.log(shares[:1] + 0.01) / 6])


@cache
def _table() -> Floats:
    text = (resources.files(__package__) / "keys.json").read_text(encoding="utf-8")
    return np.array(json.loads(text))


def likeliest_key(pitch: Ints) -> tuple[int, bool]:
    """The pitch class of the tonic, and whether the key is minor. Notes are in playing order."""
    evidence = np.mean([key_evidence(pitch[:count]) for count in _HEARINGS], axis=0)
    fits = [(_table() * np.roll(evidence, -tonic, axis=1)).sum(axis=(1, 2)) for tonic in range(12)]
    tonic, minor = np.unravel_index(np.argmax(fits - _FEW_NOTES / len(pitch) * _SIGNS), (12, 2))
    return int(tonic), bool(minor)
