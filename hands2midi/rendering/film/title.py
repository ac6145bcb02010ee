"""The title, over the falling notes at the start of a film."""

import cv2
import numpy as np

from hands2midi.arrays import Image
from hands2midi.rendering import lettering
from hands2midi.rendering.compositing import HORIZON, overlap, paint, smoothstep

# It is whole in the first frame, which players show as the film's picture.
_HELD_S = 2.6
_GONE_S = 3.6
_SIZE_PX = 92
_INK = (244, 242, 236)
# How much the notes behind it are dimmed.
_SHADOW = 0.85


class Title:
    """For a picture of `size`. A long one is set smaller."""

    def __init__(self, title: str, composer: str, size: tuple[int, int]) -> None:
        size_px = float(min(_SIZE_PX, size[0] / 11, size[1] / 4))
        while True:
            cover = lettering.title_block(title, composer, size_px=size_px, width_px=size[0] - 80)
            if len(cover) <= 0.75 * size[1] or size_px < 16:
                break
            size_px *= 0.75
        x, y, width, height = cv2.boundingRect(cover)
        margin = round(size_px)
        self._cover = np.pad(cover[y : y + height, x : x + width], margin) / np.float32(255)
        behind = np.pad(np.ones((height + margin, width + margin), np.float32), margin // 2)
        self._shadow = _SHADOW * cv2.blur(cv2.blur(behind, (margin // 2,) * 2), (margin // 2,) * 2)
        self._corner = (size[0] - width) // 2 - margin, round(0.4 * (size[1] - height)) - margin

    def draw(self, image: Image, time_s: float) -> None:
        if (strength := float(smoothstep(time_s, _GONE_S, _HELD_S))) > 0:
            under, shadow = overlap(image, self._shadow, *self._corner)
            paint(under, strength * shadow, 0, 0, np.minimum(under, HORIZON))
            paint(image, strength * self._cover, *self._corner, _INK)
