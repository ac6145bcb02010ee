"""The specks of light that rise from a key when it is struck."""

import cv2
import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.rendering.playing import Playing

# At the loudest; a soft note has fewer.
_PER_NOTE = 9
_LIFE_S = 1.1
# In white keys: how high the highest gets, and how far they stray to either side.
_RISE = 5.0
_STRAY = 1.1
# So many notes in turn have sparks of their own.
_PATTERNS = 61
# OpenCV takes points as fixed-point numbers, in these parts of a pixel.
_PLACES = 4
_LUCK = np.random.default_rng(0).random((4, _PATTERNS, _PER_NOTE))


def draw_sparks(image: Image, playing: Playing, x_px: Floats, time_s: float, key_px: float) -> None:
    """On a picture whose foot is at the keys. Each frame is worked out afresh, from the time."""
    notes = playing.notes
    rows = np.arange(*notes.onset.searchsorted([time_s - _LIFE_S, time_s]))
    if not len(rows):
        return
    lift, side, lasting, size = _LUCK[:, rows % _PATTERNS]
    age = (time_s - notes.onset[rows, None]) / (_LIFE_S * (0.45 + 0.55 * lasting))
    gone = 1 - (1 - age.clip(0, 1)) ** 2
    air = image[-min(round(_RISE * key_px) + 4, len(image)) :]
    x = x_px[rows, None] + key_px * (2 * side - 1) * (0.3 + _STRAY * gone)
    x += 0.15 * key_px * np.sin(7 * age + 20 * size)
    y = len(air) - key_px * _RISE * (0.25 + 0.75 * lift) * gone
    radius = (0.6 + size) * max(key_px / 36, 0.8)
    shown = (age < 1) & (np.arange(_PER_NOTE) < _PER_NOTE * notes.velocity[rows, None] / 110)
    light = np.zeros(air.shape, np.uint8)
    for at in zip(*np.nonzero(shown), strict=True):
        row = int(rows[at[0]])
        colour = np.array(playing.colours[notes.hand[row]])
        across, down, wide = (round(value[at] * 2**_PLACES) for value in (x, y, radius))
        shade = (0.7 * colour + 0.3 * 255) * (1 - age[at])
        cv2.circle(light, (across, down), wide, shade.tolist(), -1, cv2.LINE_AA, _PLACES)
    cv2.add(air, light, air)
