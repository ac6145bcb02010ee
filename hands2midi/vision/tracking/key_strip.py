"""A straightened strip of the keys and the hands on them, as the strip network takes it."""

import cv2
import numpy as np

from hands2midi.arrays import Image
from hands2midi.vision.tracking.hand_crops import View

KEY_PX = 6
# Where a strip begins, in white keys from the back of the keyboard.
TOP_Y = 0.5
# Enough to show the wrists.
ROWS = 72
# Lifting the shadows shows dark skin as well as light.
GAMMA = 0.6


def cut_strip(view: View, low_x: float, columns: int) -> Image:
    """The picture from `low_x` upward, with the white keys white, and black where it ends."""
    projection = view.calibration.projection
    # Twice as fine and then averaged, or the slits between keys would alias.
    xs, ys = ((np.arange(2 * count) + 0.5) / (2 * KEY_PX) for count in (columns, ROWS))
    grid = projection.grid(low_x + xs, TOP_Y + ys)
    fine = view.frame.sample(grid)
    fine[cv2.inRange(grid, (0, 0), view.frame.size) == 0] = 0
    levels = (np.arange(256)[:, None] * 0.9 / np.maximum(view.white, 30)).clip(0, 1) ** GAMMA
    strip = cv2.resize(fine, (columns, ROWS), interpolation=cv2.INTER_AREA)
    return cv2.LUT(strip, (255 * levels).astype(np.uint8)[None])
