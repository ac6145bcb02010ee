"""Plain charts as PNG: two axes, lines, boxes and words."""

import io
from collections.abc import Iterable, Mapping

import numpy as np
import PIL.Image
import PIL.ImageDraw
import PIL.ImageFont
from numpy.typing import ArrayLike

from hands2midi.vision.painting import Colour

# Okabe and Ito's colours, which stay apart in colour blindness.
PALETTE: tuple[Colour, ...] = (
    (0, 114, 178), (213, 94, 0), (0, 158, 115), (204, 121, 167), (230, 159, 0), (86, 180, 233),
    (0, 0, 0),
)  # fmt: skip
INK: Colour = (30, 30, 30)
_GRID: Colour = (226, 226, 226)
# The margins around the plot, in pixels.
_LEFT = 70
_TOP = 44
_RIGHT = 30
_BOTTOM = 46
# Charts are drawn this much larger and then reduced, which smooths their lines.
_FINE = 2


def round_ticks(low: float, high: float) -> dict[float, str]:
    """About eight round numbers in a range."""
    rough = max(high - low, 1e-6) / 8
    step = min(s for s in np.array([1, 2, 5, 10]) * 10.0 ** np.floor(np.log10(rough)) if s >= rough)
    ticks = step * np.arange(np.ceil(low / step), np.floor(high / step + 1e-9) + 1)
    return {tick: f"{tick:g}" for tick in ticks.tolist()}


class Chart:
    """Seconds from left to right, and values in `limits` from the bottom up."""

    def __init__(
        self,
        title: str,
        seconds: tuple[float, float],
        limits: tuple[float, float],
        levels: Mapping[float, str],
        *,
        size: tuple[int, int] = (1400, 700),
    ) -> None:
        self._image = PIL.Image.new("RGB", (_FINE * size[0], _FINE * size[1]), "white")
        self._draw, self._font = (
            PIL.ImageDraw.Draw(self._image),
            PIL.ImageFont.load_default(15 * _FINE),
        )
        self._low = np.array([seconds[0], limits[0]])
        room = np.array([size[0] - _LEFT - _RIGHT, _TOP + _BOTTOM - size[1]])
        self._scale = _FINE * room / (np.array([seconds[1], limits[1]]) - self._low).clip(1e-6)
        self._origin = _FINE * np.array([_LEFT, size[1] - _BOTTOM])
        for level, name in levels.items():
            self.line(seconds, (level, level), _GRID, 1)
            self.text(seconds[0], level, f"{name}  ", anchor="rm")
        for time_s, name in round_ticks(*seconds).items():
            self.line((time_s, time_s), limits, _GRID, 1)
            self.text(time_s, limits[0], name, anchor="ma")
        self._draw.text((_FINE * _LEFT, _FINE * 12), title, INK, self._font)
        self._draw.text(
            (self._image.width / 2, self._image.height - 8), "Seconds", INK, self._font, "md"
        )

    def _pixels(self, x: ArrayLike, y: ArrayLike) -> list[tuple[float, float]]:
        points = (
            self._origin + (np.column_stack([np.ravel(x), np.ravel(y)]) - self._low) * self._scale
        )
        return [(a, b) for a, b in points.tolist()]

    def line(self, x: ArrayLike, y: ArrayLike, colour: Colour, width: float = 2) -> None:
        self._draw.line(self._pixels(x, y), colour, round(_FINE * width), "curve")

    def dots(self, x: ArrayLike, y: ArrayLike, colour: Colour, radius: float = 2) -> None:
        for point in self._pixels(x, y):
            self._draw.circle(point, _FINE * radius, colour)

    def box(self, x: tuple[float, float], y: tuple[float, float], colour: Colour) -> None:
        self._draw.rectangle(self._pixels(x, y[::-1]), colour)

    def text(
        self, x: float, y: float, words: str, colour: Colour = INK, *, anchor: str = "ld"
    ) -> None:
        """`anchor` is Pillow's: which point of the words lies at x and y."""
        self._draw.text(
            self._pixels(x, y)[0], " ".join(words.split("\n")), colour, self._font, anchor
        )

    def legend(self, names: Iterable[tuple[str, Colour]]) -> None:
        x = self._image.width - _FINE * _RIGHT + 0.0
        for name, colour in reversed(list(names)):
            self._draw.text(
                (x, _FINE * 12), words := " ".join(name.split()), colour, self._font, "ra"
            )
            x -= self._draw.textlength(words, self._font) + 20 * _FINE

    def png(self) -> bytes:
        out = io.BytesIO()
        self._image.reduce(_FINE).save(out, "PNG")
        return out.getvalue()
