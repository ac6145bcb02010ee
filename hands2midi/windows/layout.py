"""The parts that both windows are laid out from."""

from dataclasses import dataclass
from typing import Self

import cv2
import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.vision.painting import Colour

# With its title bar, this fits a laptop screen of 1366 by 768.
WIDTH = 1200
HEIGHT = 680
BACKGROUND: Colour = (28, 28, 32)
HIGHLIGHT: Colour = (255, 220, 0)
_TEXT: Colour = (230, 230, 230)
_LINE_PX = 19


@dataclass(frozen=True, slots=True)
class Pane:
    """A rectangle of the window that shows part of a picture: window = picture * scale + shift."""

    top: int
    height: int
    scale: float = 1.0
    shift: tuple[float, float] = (0.0, 0.0)

    def showing(self, low: Floats, high: Floats) -> Self:
        """This pane, with the rectangle between two corners of a picture fitted into it."""
        room = np.array([WIDTH, self.height])
        scale = float((room / (high - low)).min())
        x, y = room / 2 + [0, self.top] - scale * (low + high) / 2
        return type(self)(self.top, self.height, scale, (x, y))

    def holds(self, at: Floats) -> bool:
        return bool(self.top <= at[1] < self.top + self.height)

    def to_window(self, pixels: Floats) -> Floats:
        return np.asarray(pixels * self.scale + self.shift)

    def to_picture(self, at: Floats) -> Floats:
        return np.asarray((at - self.shift) / self.scale)

    def area(self, canvas: Image) -> Image:
        return canvas[self.top : self.top + self.height]

    def view(self, picture: Image) -> Image:
        """The pane's share of a picture."""
        scale = self.scale
        while scale < 0.5:  # A warp alone would alias.
            picture, scale = cv2.pyrDown(picture), 2 * scale
        matrix = np.array([[scale, 0, self.shift[0]], [0, scale, self.shift[1] - self.top]])
        return cv2.warpAffine(picture, matrix, (WIDTH, self.height), borderValue=BACKGROUND)


def blank() -> Image:
    return np.full((HEIGHT, WIDTH, 3), BACKGROUND, np.uint8)


def draw_timeline(canvas: Image, pane: Pane, share: float) -> None:
    """A bar that can be dragged through the video."""
    area = pane.area(canvas)
    area[3:-3] = (70, 70, 78)
    area[3:-3, : round(share * WIDTH)] = (150, 150, 160)


def write_footer(canvas: Image, status: str, help_lines: tuple[str, ...]) -> None:
    """What just happened, and below it what the keys do."""
    for row, line in enumerate((status, *help_lines)):
        corner = (8, HEIGHT - 8 - (len(help_lines) - row) * _LINE_PX)
        colour = _TEXT if row else HIGHLIGHT
        cv2.putText(canvas, line, corner, cv2.FONT_HERSHEY_SIMPLEX, 0.45, colour, 1, cv2.LINE_AA)
