"""The camera's picture while recording: the keys that were found, and those just played."""

from collections.abc import Iterable

import numpy as np

from hands2midi.arrays import Image
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.geometry import KEY_DEPTH
from hands2midi.vision.painting import HAND_COLOURS, draw_label, draw_lines, fill

_FOUND = (60, 220, 90)


def viewfinder(
    picture: Image, keyboard: Calibration | None, lit: Iterable[tuple[int, str]]
) -> Image:
    """`lit` holds keys as the calibration names them, with their hands."""
    if keyboard is None:
        return picture
    keyboard = keyboard.resized((picture.shape[1], picture.shape[0]))
    to_pixels = keyboard.projection.to_pixels
    draw_lines(picture, [keyboard.corners], _FOUND, 2, closed=True)
    for key, hand in lit:
        if keyboard.lowest_key <= key <= keyboard.highest_key:
            fill(picture, to_pixels(keyboard.contour(key)), HAND_COLOURS[hand])
            behind = to_pixels(np.array([float(keyboard.key_x(key)), -0.15 * KEY_DEPTH]))
            draw_label(picture, hand, behind, 12, HAND_COLOURS[hand])
    return picture
