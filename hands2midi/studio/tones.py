"""Samples of our own piano, which the page plays the notes with."""

from functools import cache

import numpy as np

from hands2midi.media.encoding import SOUND_HZ
from hands2midi.media.piano_tone import piano_tone
from hands2midi.notes import Notes

# The page makes softer blows by taking the edge off this one.
_VELOCITY = 105


@cache
def sample(pitch: int) -> bytes:
    """A key that is held until it has all but died, as 16-bit little-endian mono at `SOUND_HZ`."""
    length_s = float(np.interp(pitch, (36, 96), (6, 2)))
    blocks = piano_tone(Notes.of([0], [length_s], [pitch], velocity=_VELOCITY), duration_s=length_s)
    mono = np.hstack(list(blocks)).mean(0)
    fading = np.minimum(np.arange(len(mono))[::-1] / SOUND_HZ, 1)
    return np.asarray(32_767 * mono * fading, "<i2").tobytes()
