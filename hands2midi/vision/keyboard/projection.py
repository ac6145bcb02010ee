"""A camera's view of a plane: a homography behind a lens with radial distortion."""

from dataclasses import dataclass
from typing import Self

import cv2
import numpy as np
from numpy.typing import ArrayLike

from hands2midi.arrays import Bools, Floats, Image


@dataclass(frozen=True, slots=True, eq=False)
class Projection:
    """Maps points, shaped (..., 2), between a picture and a plane.

    `lens` is the coefficient of the division model, with radii in half diagonals from the middle
    of the picture. It is negative for the barrel distortion of wide lenses.
    """

    homography: Floats
    image_size: tuple[int, int]
    lens: float = 0.0

    @classmethod
    def through(
        cls, pixels: ArrayLike, places: ArrayLike, image_size: tuple[int, int], lens: float = 0.0
    ) -> Self:
        """The projection that takes four pixels to four places on the plane."""
        straight = cls(np.eye(3), image_size, lens).to_plane(pixels).astype(np.float32)
        homography = cv2.getPerspectiveTransform(straight, np.asarray(places, np.float32))
        return cls(np.asarray(homography, float), image_size, lens)

    def to_plane(self, pixels: ArrayLike) -> Floats:
        middle, offset, radius_squared = self._polar(np.asarray(pixels, float))
        return _apply(self.homography, middle + offset / (1 + self.lens * radius_squared))

    def to_pixels(self, places: ArrayLike) -> Floats:
        straight = _apply(np.linalg.inv(self.homography), np.asarray(places, float))
        middle, offset, radius_squared = self._polar(straight)
        root = np.sqrt(np.maximum(1 - 4 * self.lens * radius_squared, 0))
        return np.asarray(middle + offset * 2 / (1 + root))

    def then(self, correction: ArrayLike) -> Self:
        """Follow this projection by a homography within the plane."""
        return type(self)(np.asarray(correction) @ self.homography, self.image_size, self.lens)

    def grid(self, xs: ArrayLike, ys: ArrayLike) -> Floats:
        """The pixel of every crossing of `xs` and `ys`, shaped (rows, columns, 2)."""
        xs, ys = np.asarray(xs, np.float32), np.asarray(ys, np.float32)[:, None]
        middle = (np.array(self.image_size) - 1) / 2
        # The same as to_pixels, a coordinate at a time: that is many times faster.
        centred = np.array([[1, 0, -middle[0]], [0, 1, -middle[1]], [0, 0, 1]])
        rows = (centred @ np.linalg.inv(self.homography)).tolist()
        x, y, depth = (across * xs + (down * ys + shift) for across, down, shift in rows)
        depth[np.abs(depth) < 1e-12] = 1e-12
        x, y = (x / depth).clip(-1e9, 1e9), (y / depth).clip(-1e9, 1e9)
        bend = float(4 * self.lens / max(middle @ middle, 1))
        stretch = 2 / (1 + np.sqrt(np.maximum(1 - bend * (x * x + y * y), 0)))
        pixels = [x * stretch + float(middle[0]), y * stretch + float(middle[1])]
        return np.stack(pixels, axis=-1).clip(-3e4, 3e4)

    def rectify(self, image: Image, xs: ArrayLike, ys: ArrayLike) -> Image:
        """Resample a picture on a grid of the plane; beyond its edges, the edges go on."""
        grid = self.grid(xs, ys)
        return cv2.remap(image, grid, None, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)

    def in_view(self, places: ArrayLike) -> Bools:
        pixels = self.to_pixels(places)
        return np.asarray(((pixels >= -0.5) & (pixels <= np.array(self.image_size) - 0.5)).all(-1))

    def _polar(self, pixels: Floats) -> tuple[Floats, Floats, Floats]:
        middle = (np.array(self.image_size) - 1) / 2
        offset = pixels - middle
        return middle, offset, (offset**2).sum(-1, keepdims=True) / max((middle**2).sum(), 1)


def _apply(homography: Floats, points: Floats) -> Floats:
    mapped = points @ homography[:, :2].T + homography[:, 2]
    depth = mapped[..., 2:]
    return np.asarray(mapped[..., :2] / np.where(np.abs(depth) < 1e-12, 1e-12, depth))
