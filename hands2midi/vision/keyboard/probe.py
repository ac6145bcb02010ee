"""A quick test of whether a calibration fits a picture."""

import cv2
import numpy as np

from hands2midi.arrays import Image
from hands2midi.media.frame import Frame
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.geometry import BLACK_WIDTH, KEY_DEPTH, is_black

# Hands cost a match less than this share; keys a tenth of their width away cost more.
SAME_VIEW = 0.8
# Depths in black-key lengths. The last lies on the white keys, to notice a move along them.
_ROWS = np.array([0.1, 0.4, 0.65, 0.9, 1.15])


class PatternProbe:
    """Correlates a few lines across the keys with the black and white that should be there."""

    def __init__(self, calibration: Calibration) -> None:
        xs = np.arange(0, calibration.width, 1 / 8)
        black_x = calibration.key_x(calibration.pitches[is_black(calibration.pitches)])
        # A low camera also sees each black key's side, from its base to its top.
        side = calibration.black_shifts if calibration.camera else np.zeros(1)
        white = (np.abs(xs[:, None] - black_x + side / 2) > (BLACK_WIDTH + abs(side)) / 2).all(
            axis=1
        )
        expected = white | (_ROWS[:, None] > 1)
        self._white = expected.ravel()
        self._expected = (self._white - self._white.mean()) / self._white.std()
        self._grid = calibration.projection.grid(xs, _ROWS * calibration.black_depth * KEY_DEPTH)

    def _colours(self, picture: Image | Frame) -> Image:
        if isinstance(picture, Frame):
            return picture.sample(self._grid).reshape(-1, 3)
        return cv2.remap(picture, self._grid, None, cv2.INTER_LINEAR).reshape(-1, 3)

    def match(self, picture: Image | Frame) -> float:
        """Near 1 for a perfect fit, near 0 for none."""
        levels = self._colours(picture)[:, 1].astype(float)
        return float(levels @ self._expected / len(levels) / (levels.std() + 1))

    def white(self, picture: Image | Frame) -> Image:
        """The colour of the white keys, which tells the strength and tint of the light."""
        whites = self._colours(picture)[self._white]
        return np.asarray(np.percentile(whites, 75, axis=0))
