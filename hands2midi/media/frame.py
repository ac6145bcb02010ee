"""One video frame, sampled where it is needed instead of converted whole."""

from functools import cached_property
from typing import Any

import cv2
import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.media import hdr

_PLANAR = {f"yuv{j}{layout}p" for j in ("", "j") for layout in (420, 422, 444)}
_PLANAR_10_BIT = {f"yuv{layout}p10le" for layout in (420, 422, 444)}
# The share of red and blue in luma, by FFmpeg's number for BT.709 and BT.2020; otherwise BT.601.
_LUMA = {1: (0.2126, 0.0722), 9: (0.2627, 0.0593)}
_FULL_RANGE = 2
# Beyond this zoom, linear interpolation looks blurred.
_ENLARGED = 1.3


class Warp:
    """A smooth map from a picture of `size` to displayed pixels, kept for many frames.

    `mesh` has the displayed pixel of the middle of each cell `step_px` wide, with a further cell
    all around. `zoom` is about how much larger than displayed the picture is.
    """

    def __init__(self, mesh: Floats, step_px: int, size: tuple[int, int], *, zoom: float) -> None:
        self.size, self.zoom, self._mesh, self._step_px = size, zoom, mesh, step_px
        self._maps: dict[tuple[bytes, int], Floats] = {}

    def onto(self, matrix: Floats, shrink: int) -> Floats:
        """The pixel of a plane for each of the picture's, at 1 / `shrink` of its size."""
        if (key := (matrix.tobytes(), shrink)) not in self._maps:
            step, (width, height) = self._step_px // shrink, (-(-n // shrink) for n in self.size)
            fine: Any = cv2.resize(cv2.transform(self._mesh, matrix), None, None, step, step)
            self._maps[key] = fine[step : step + height, step : step + width]
        return self._maps[key]


class Frame:
    """A decoded picture. Coordinates are displayed pixels: upright, and square.

    `transfer` is FFmpeg's number for the curve from signal to light.
    """

    def __init__(
        self, decoded: Any, time_s: float, to_stored: Floats, size: tuple[int, int], transfer: int
    ) -> None:
        self.time_s = time_s
        self.size = size
        self._decoded = decoded
        self._transfer = transfer
        self._to_stored = to_stored

    @cached_property
    def _source(self) -> Any:
        known = self._decoded.format.name in _PLANAR | _PLANAR_10_BIT
        return self._decoded if known else self._decoded.reformat(format="yuv420p")

    @cached_property
    def _planes(self) -> list[tuple[Image, Floats]]:
        """Y, U and V without copying, each with its transform from displayed pixels."""
        source, planes = self._source, list[tuple[Image, Floats]]()
        kind = np.dtype(np.uint16 if source.format.name in _PLANAR_10_BIT else np.uint8)
        for plane in source.planes:
            rows = np.frombuffer(plane, kind).reshape(-1, plane.line_size // kind.itemsize)
            pixels = rows[: plane.height, : plane.width]
            if self._decoded.interlaced_frame:  # One field: moving fingers would be combed.
                pixels = pixels[::2]
            shrink = rescaling((source.width, source.height), pixels.shape[::-1])[:2]
            planes.append((pixels, shrink @ self._to_stored))
        return planes

    @property
    def _full_range(self) -> bool:
        return bool(self._source.color_range == _FULL_RANGE or "yuvj" in self._source.format.name)

    def _to_rgb(self, planes: list[Image]) -> Image:
        red, blue = _LUMA.get(int(self._source.colorspace), (0.299, 0.114))
        green = 1 - red - blue
        full = self._full_range
        mix = np.array(
            [
                [1, 0, 2 * (1 - red)],
                [1, -2 * blue * (1 - blue) / green, -2 * red * (1 - red) / green],
                [1, 2 * (1 - blue), 0],
            ]
        ) * ([1, 1, 1] if full else [255 / 219, 255 / 224, 255 / 224])
        matrix = np.column_stack([mix, -mix @ [0 if full else 16, 128, 128]])
        rgb = cv2.transform(cv2.merge([_eight_bit(plane) for plane in planes]), matrix)
        if self._transfer in hdr.TRANSFERS:
            return hdr.tone_mapped(rgb, self._transfer)
        return rgb

    def reduced(self, at_least_px: int) -> Frame:
        """The same picture in the same coordinates, stored smaller to save memory."""
        decoded = self._decoded
        if (factor := max(decoded.width, decoded.height) // at_least_px) < 2:
            return self
        size = (decoded.width // factor, decoded.height // factor)
        small = decoded.reformat(*size, interpolation="AREA")
        small.colorspace, small.color_range = decoded.colorspace, decoded.color_range
        to_stored = rescaling((decoded.width, decoded.height), size) @ self._to_stored
        return Frame(small, self.time_s, to_stored, self.size, self._transfer)

    def crop(self, to_displayed: Floats, size: tuple[int, int]) -> Image:
        """Cut out an RGB picture; the 3-by-3 affine matrix maps its pixels to displayed ones."""
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        grey = 512 if self._planes[0][0].itemsize == 2 else 128
        return self._to_rgb(
            [
                cv2.warpAffine(
                    pixels, matrix @ to_displayed, size, flags=flags, borderValue=(fill,)
                )
                for (pixels, matrix), fill in zip(self._planes, (0, grey, grey), strict=True)
            ]
        )

    def sample(self, points: Floats) -> Image:
        """Return the RGB colours at a grid of points, shaped (rows, columns, 2)."""
        return self._to_rgb([_remap(pixels, matrix, points) for pixels, matrix in self._planes])

    def warped(self, warp: Warp) -> Image:
        """Return an RGB picture that is fit to be shown: sharp if enlarged, smooth if reduced."""
        source = self.reduced(round(0.9 * warp.zoom * max(self.size)) + 1)
        how, planes = cv2.INTER_CUBIC if warp.zoom > _ENLARGED else cv2.INTER_LINEAR, []
        for (pixels, matrix), shrink in zip(source._planes, (1, 2, 2), strict=True):
            points = warp.onto(matrix, shrink)
            plane = cv2.remap(pixels, points, None, how, None, cv2.BORDER_REPLICATE)
            if shrink > 1:  # Colour has half the detail, in the footage and in what is made of it.
                plane = cv2.resize(plane, None, None, shrink, shrink)
            planes.append(plane[: warp.size[1], : warp.size[0]])
        return source._to_rgb(planes)

    def sample_luma(self, points: Floats) -> Image:
        """Return the brightness at a grid of points, with black at 0."""
        luma = _eight_bit(_remap(*self._planes[0], points))
        luma = luma if self._full_range else np.maximum(luma, 16) - 16
        if self._transfer in hdr.TRANSFERS:
            return hdr.tone_mapped_grey(luma, self._transfer, 255 if self._full_range else 219)
        return luma

    def rgb(self, *, longest: int | None = None) -> Image:
        """Return the whole picture, reduced if a side exceeds `longest` pixels."""
        scale = min(1.0, (longest or max(self.size)) / max(self.size))
        size = (max(1, round(self.size[0] * scale)), max(1, round(self.size[1] * scale)))
        flags = cv2.INTER_NEAREST | cv2.WARP_INVERSE_MAP
        planes = []
        for pixels, matrix in self._planes:
            # Resizing averages, where a warp would alias; the warp then only turns the picture.
            turn = np.sign(matrix[:, :2].round(6))
            stored = size if turn[0, 0] else size[::-1]
            how = cv2.INTER_AREA if stored[0] < pixels.shape[1] else cv2.INTER_LINEAR
            shift = (turn.sum(axis=1) < 0) * (np.array(stored) - 1)
            resized = cv2.resize(pixels, stored, interpolation=how)
            planes.append(
                cv2.warpAffine(resized, np.column_stack([turn, shift]), size, flags=flags)
            )
        return self._to_rgb(planes)


def rescaling(size: tuple[int, ...], to_size: tuple[int, ...]) -> Floats:
    """The transform from the pixels of a picture to those of a resized copy."""
    across, down = np.divide(to_size, size)
    return np.array([[across, 0, (across - 1) / 2], [0, down, (down - 1) / 2], [0, 0, 1]])


def _eight_bit(plane: Image) -> Image:
    return plane if plane.itemsize == 1 else cv2.convertScaleAbs(plane, alpha=0.25)


def _remap(pixels: Image, matrix: Floats, points: Floats) -> Image:
    return cv2.remap(
        pixels, cv2.transform(points, matrix), None, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE
    )
