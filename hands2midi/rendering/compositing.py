"""Lay ink and light on an RGB picture, wherever they fall."""

import cv2
import numpy as np
from numpy.typing import ArrayLike

from hands2midi.arrays import Floats, Image

# The dark behind falling notes and engraved music.
NIGHT = (9, 10, 16)
# It lightens to this toward the keys.
HORIZON = (21, 24, 38)


def overlap(image: Image, patch: Floats | Image, x: int, y: int) -> tuple[Image, Floats]:
    """The parts of both that meet, with the patch's top left corner at (x, y)."""
    left, top = max(-x, 0), max(-y, 0)
    right = max(min(patch.shape[1], image.shape[1] - x), left)
    bottom = max(min(patch.shape[0], image.shape[0] - y), top)
    return image[y + top : y + bottom, x + left : x + right], patch[top:bottom, left:right]


def paint(image: Image, cover: Floats, x: int, y: int, colour: ArrayLike) -> None:
    """`cover` runs from 0 to 1. `colour` is one, or a picture of its size."""
    under, share = overlap(image, cover, x, y)
    if not under.size:
        return
    if (ink := np.asarray(colour)).ndim == 3:
        ink = overlap(image, ink, x, y)[1]
    else:
        ink = np.tile(ink.astype(np.uint8), (*share.shape, 1))
    share = share.astype(np.float32, copy=False)
    under[:] = cv2.blendLinear(ink.astype(np.uint8, copy=False), under, share, 1 - share)


def shine(image: Image, light: Image, x: int, y: int, strength: float = 1.0) -> None:
    """Add RGB light. What is bright already gains less, and so keeps its hue."""
    under, added = overlap(image, light, x, y)
    if under.size:
        gained = cv2.multiply(cv2.bitwise_not(under), added, scale=strength / 255)
        cv2.add(under, gained, under)


def tinted(strength: Floats, colour: ArrayLike) -> Image:
    """RGB light of a colour."""
    return cv2.merge([cv2.convertScaleAbs(strength, alpha=part) for part in np.ravel(colour) * 1.0])


def smoothstep(value: ArrayLike, low: float, high: float) -> Floats:
    """0 at `low` and 1 at `high`, with no corner at either."""
    share = ((np.asarray(value, np.float32) - low) / (high - low)).clip(0, 1)
    return np.asarray(share * share * (3 - 2 * share))


def rounded_box(width: float, height: float, radius: float, x: Floats, y: Floats) -> Floats:
    """How far inside a box the pixels are whose middles lie at `x` and `y` from its corner."""
    radius = min(radius, width / 2, height / 2)
    across = abs(x - width / 2) - (width / 2 - radius)
    down = (abs(y - height / 2) - (height / 2 - radius))[:, None]
    outside = np.hypot(across.clip(0), down.clip(0))
    return np.asarray(radius - outside - np.maximum(across, down).clip(None, 0), np.float32)
