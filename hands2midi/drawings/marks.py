"""What is drawn on a layer, in pixels: lines with few corners, and filled shapes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np
import PIL.Image

from hands2midi.arrays import Floats, Ints
from hands2midi.drawings.bands import bands_of, row_runs
from hands2midi.drawings.ink import Ink, ink_of
from hands2midi.drawings.tracing import Stroke, trace

_PROBES = 9


@dataclass(frozen=True, slots=True)
class Mark:
    """A line through `x` and `y`; or, with `bottom`, a shape that fills each x from y down to it.

    x counts the edges of pixels, and y their rows. `darkness` is from 0 to 1.
    """

    x: Floats
    y: Floats
    width: float
    darkness: float
    colour: tuple[int, int, int] = (0, 0, 0)
    bottom: Floats | None = None

    def shrunk(self, zoom: int) -> Mark:
        """The mark in the pixels of a picture that was enlarged."""
        y = (self.y + 0.5) / zoom - 0.5
        bottom = None if self.bottom is None else (self.bottom + 0.5) / zoom - 0.5
        return replace(self, x=self.x / zoom, y=y, bottom=bottom, width=self.width / zoom)


class Sheet:
    """One decoded picture. Colours are looked up only if `coloured`."""

    def __init__(self, picture: PIL.Image.Image, *, coloured: bool) -> None:
        self._ink: Ink = ink_of(picture)
        self._pixels = picture.convert("RGB").load() if coloured else None

    def _mark(self, x: Floats, y: Floats, width: float, at: tuple[Ints, Ints]) -> Mark:
        """`at` are columns and rows that lie on the mark."""
        probes = np.linspace(0, len(at[0]) - 1, _PROBES + 2)[1:-1].round().astype(int)
        columns, rows = (values[probes].astype(int) for values in at)
        mark = Mark(
            x, y, width, float(np.sort(self._ink.amount[rows, columns])[_PROBES // 2]) / 255
        )
        if self._pixels is None:
            return mark
        colours = [self._pixels[c, r] for c, r in zip(columns.tolist(), rows.tolist(), strict=True)]
        red, green, blue = np.median(colours, axis=0).astype(int).tolist()
        return replace(mark, colour=(red, green, blue))

    def rows(self) -> Iterator[Mark]:
        """Every run of two or more filled pixels in a row."""
        filled = self._ink.amount > max(self._ink.least, self._ink.strongest // 2)
        row, start, stop = row_runs(filled.view(np.uint8))
        for y, left, right in np.column_stack([row, start, stop])[stop - start > 1]:
            along = np.arange(left, right)
            yield self._mark(np.array([left, right]), np.array([y, y]), 1, (along, 0 * along + y))

    def strokes(self) -> Iterator[Mark]:
        """What the composer meant."""
        marked = self._ink.marked()
        strokes, shapes = trace(bands_of(marked), len(marked))
        for stroke in strokes:
            x, y = stroke.course()
            yield self._mark(*_corners(stroke, x, y), stroke.width, (x.astype(int), y.astype(int)))
        for shape in shapes:
            along = shape.left + np.arange(len(shape))
            mark = self._mark(along + 0.0, shape.top + 0.0, 0, (along, shape.middle.astype(int)))
            yield replace(mark, bottom=shape.bottom - 1.0)


def _corners(stroke: Stroke, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The fewest points that follow a stroke, from the first of its ink to the last."""
    width, ends = stroke.width, np.array([x[0], x[-1] + 1])
    # In the pen's round end, a column's middle is not on the line.
    cap = min(int(width / 2), (len(x) - 1) // 2)
    if len(x) > 3 * width and cap:
        x, y = x[cap:-cap], y.copy()
        y = _straightened(_straightened(y, cap)[::-1], cap)[::-1][cap:-cap]
    elif cap:
        x, y = x[cap : len(x) - cap], y[cap : len(y) - cap]
    if np.ptp(y) <= min(max(1.0, width / 4), 1.5):
        return ends, np.full(2, np.median(y))
    points = np.column_stack([x + 0.5, y]).astype(np.float32)
    corners = cv2.approxPolyDP(points, max(0.9, width / 5), False)[:, 0].astype(float)
    corners[[0, -1], 0] = ends
    return corners[:, 0], corners[:, 1]


def _straightened(y: Floats, cap: int) -> Floats:
    """Go on from the clean part of a line to the centre of the pen at its start."""
    clean = np.arange(2 * cap, min(6 * cap + 4, len(y) - 2 * cap))
    if len(clean) > 3:
        y[cap : 2 * cap] = np.polyval(np.polyfit(clean, y[clean], 1), np.arange(cap, 2 * cap))
    return y
