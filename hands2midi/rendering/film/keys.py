"""The row of keys that a film shows, and a drawing of it."""

from dataclasses import dataclass, replace
from typing import Self

import cv2
import numpy as np
from numpy.typing import ArrayLike

from hands2midi.arrays import Floats, Image, Ints
from hands2midi.rendering.compositing import NIGHT, paint, rounded_box, smoothstep
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.geometry import KEY_DEPTH, is_black, key_centre

_IVORY = (232, 230, 224)
_EBONY = (24, 24, 28)
_FELT = (120, 22, 32)


def widened(seen: Calibration, pitches: Ints) -> Calibration:
    """The keys that were seen, and ideal ones beyond them as far as these pitches."""
    low, high = min(seen.lowest_key, int(pitches.min())), max(seen.highest_key, int(pitches.max()))
    low, high = low - int(is_black(low)), high + int(is_black(high))
    below, above = np.arange(low, seen.lowest_key), np.arange(seen.highest_key, high) + 1
    black = int(is_black(below).sum()), int(is_black(above).sum())
    return replace(
        seen,
        lowest_key=low,
        highest_key=high,
        edge_shifts=np.pad(seen.edge_shifts, (len(below) - black[0], len(above) - black[1])),
        black_shifts=np.pad(seen.black_shifts, black),
    )


@dataclass(frozen=True, slots=True)
class KeyRow:
    """`keys` laid level, their backs along row 0, the lowest starting at column `start_px`."""

    keys: Calibration
    key_px: float
    start_px: float
    width_px: int

    @classmethod
    def centred(cls, keys: Calibration, key_px: float, at_least_px: int) -> Self:
        width_px = max(round(keys.width * key_px), at_least_px)
        return cls(keys, key_px, (width_px - keys.width * key_px) / 2, width_px)

    @property
    def depth_px(self) -> int:
        return round(KEY_DEPTH * self.key_px)

    def x_px(self, pitch: ArrayLike) -> Floats:
        """The middle of each key."""
        return self.start_px + self.key_px * self.keys.key_x(pitch)

    @property
    def octaves_px(self) -> Floats:
        """The left edge of each C."""
        return self.x_px(self.keys.pitches[self.keys.pitches % 12 == 0]) - self.key_px / 2

    def outline_px(self, pitch: int) -> Floats:
        return np.asarray(self.keys.contour(pitch) * self.key_px + [self.start_px, 0])

    def places(self, seen: Calibration, x_px: Floats) -> Floats:
        """Columns in the keyboard units of the keys that the camera saw."""
        before = key_centre(seen.lowest_key) - key_centre(self.keys.lowest_key)
        return np.asarray((x_px - self.start_px) / self.key_px - before)

    def drawn(self, height_px: int) -> Image:
        """The keys at rest, on the dark."""
        image = np.full((height_px, self.width_px, 3), NIGHT, np.uint8)
        ends = round(self.start_px), round(self.start_px + self.keys.width * self.key_px)
        for pitch in sorted(self.keys.pitches.tolist(), key=lambda p: bool(is_black(p))):
            self._draw_key(image, pitch)
        felt = image[: max(round(0.09 * self.key_px), 2), slice(*ends)]
        cv2.addWeighted(felt, 0, np.full_like(felt, _FELT), 1, 0, felt)
        return image

    def _draw_key(self, image: Image, pitch: int) -> None:
        outline, key_px = self.outline_px(pitch), self.key_px
        (left, _), (right, depth) = outline.min(axis=0), outline.max(axis=0)
        x = int(left - key_px / 2)
        xs = np.arange(x, right + key_px / 2) + 0.5 - left
        ys = np.arange(depth + key_px / 2) + 0.5
        # The box starts above the picture, so that only its front corners are round.
        inside = rounded_box(right - left, depth + key_px, 0.12 * key_px, xs, ys + key_px)
        if not is_black(pitch):
            light = 0.72 + 0.28 * smoothstep(ys, -key_px, 2 * key_px)
            light = light * (1 - 0.16 * (ys > depth - 0.2 * key_px))
            ivory = np.ones_like(inside)[..., None] * light[:, None, None] * _IVORY
            paint(image, (inside - 0.2).clip(0, 1), x, 0, ivory)
            return
        paint(image, 0.4 * smoothstep(inside, -0.2 * key_px, 0), x, 0, (0, 0, 0))
        top = smoothstep(inside, 0.06 * key_px, 0.11 * key_px)
        sheen = top * (0.3 + 0.9 * ys / depth)[:, None] * (ys < depth - 0.45 * key_px)[:, None]
        paint(image, (inside + 0.5).clip(0, 1), x, 0, (1 + 1.3 * sheen[..., None]) * _EBONY)
