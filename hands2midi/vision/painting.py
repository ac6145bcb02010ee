"""Draw keys, hands and words on a picture."""

from collections.abc import Callable, Iterable

import cv2
import numpy as np
from numpy.typing import ArrayLike

from hands2midi.arrays import Floats, Image
from hands2midi.notes import LEFT, NO_HAND, RIGHT
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.geometry import KEY_DEPTH, MIDDLE_C, is_black
from hands2midi.vision.tracking.landmarks import FINGERS, FINGERTIPS, HEIGHTS, KNUCKLES

Colour = tuple[int, int, int]
# Blue and orange stay apart in every kind of colour blindness; a letter says it again.
HAND_COLOURS: dict[str, Colour] = {
    LEFT: (0, 140, 255),
    RIGHT: (255, 130, 0),
    NO_HAND: (225, 0, 190),
}
_CONTOUR: Colour = (0, 200, 150)
# OpenCV takes points as fixed-point numbers with this many binary places.
_PLACES = 4


def fixed_point(pixels: Floats) -> Image:
    """Prepare points for drawing between pixels."""
    return np.asarray(np.rint(np.minimum(np.maximum(pixels, -3e4), 3e4) * 2**_PLACES), np.int32)


def draw_lines(
    image: Image, lines: Iterable[Floats], colour: Colour, width: float = 1, *, closed: bool = False
) -> None:
    """Draw smooth polylines."""
    points = [fixed_point(line) for line in lines]
    cv2.polylines(image, points, closed, colour, max(1, round(width)), cv2.LINE_AA, _PLACES)


def fill(image: Image, outline: Floats, colour: Colour) -> None:
    """Fill a smooth polygon."""
    cv2.fillPoly(image, [fixed_point(outline)], colour, cv2.LINE_AA, _PLACES)


def draw_label(image: Image, text: str, centre: Floats, height_px: float, colour: Colour) -> None:
    """Write a few letters on a dark disc."""
    x, y = (round(value) for value in centre.clip(-3e4, 3e4))
    scale = cv2.getFontScaleFromHeight(cv2.FONT_HERSHEY_SIMPLEX, round(height_px))
    (width, height), _ = cv2.getTextSize(text, cv2.FONT_HERSHEY_SIMPLEX, scale, 1)
    cv2.circle(image, (x, y), round(0.5 * max(width, height) + 3), (20, 20, 20), -1, cv2.LINE_AA)
    corner = (x - width // 2, y + round(0.4 * height))
    cv2.putText(image, text, corner, cv2.FONT_HERSHEY_SIMPLEX, scale, colour, 1, cv2.LINE_AA)


class KeyPainter:
    """Draws on pictures that one calibration fits, or on a canvas that shows them zoomed."""

    def __init__(
        self, calibration: Calibration, to_canvas: Callable[[Floats], Floats] = np.asarray
    ) -> None:
        self.calibration, self._to_canvas = calibration, to_canvas
        self._contours = {
            int(p): self.to_pixels(calibration.contour(p)) for p in calibration.pitches
        }
        low, high = self.to_pixels(calibration.outline[2:])
        self._key_px = float(np.linalg.norm(high - low)) / calibration.width

    def to_pixels(self, places: ArrayLike) -> Floats:
        """Where places in keyboard units are drawn."""
        return self._to_canvas(self.calibration.projection.to_pixels(places))

    def outline(self, image: Image) -> None:
        """Draw every key's contour."""
        draw_lines(image, self._contours.values(), _CONTOUR, closed=True)

    def light(self, image: Image, keys: Iterable[tuple[int, str, int]]) -> None:
        """Tint keys in their hand's colour, and mark them with its letter and the finger."""
        keys = [key for key in keys if key[0] in self._contours]
        if not keys:
            return
        tinted = image.copy()
        for pitch, hand, _ in keys:
            fill(tinted, self._contours[pitch], HAND_COLOURS[hand])
        cv2.addWeighted(tinted, 0.65, image, 0.35, 0, image)
        for pitch, hand, finger in keys:
            if hand:
                self._label(
                    image, pitch, f"{hand}{finger or ''}", -1.9 if is_black(pitch) else -0.7
                )

    def mark_middle_c(self, image: Image) -> None:
        """Show which key is taken for middle C."""
        if MIDDLE_C in self._contours:
            self._label(image, MIDDLE_C, "C4", KEY_DEPTH - 0.8)

    def _label(self, image: Image, pitch: int, text: str, y: float) -> None:
        centre = self.to_pixels([float(self.calibration.key_x(pitch)), y])
        draw_label(image, text, centre, np.clip(0.8 * self._key_px, 11, 26), (255, 255, 255))

    def hand(self, image: Image, points: Floats, side: str) -> None:
        """Draw a hand's bones and fingertips, and its letter at the wrist."""
        pixels, colour = (
            self.to_pixels(self.calibration.raised(points, HEIGHTS)),
            HAND_COLOURS[side],
        )
        draw_lines(
            image, [pixels[bones] for bones in (*FINGERS, KNUCKLES)], colour, self._key_px / 12
        )
        draw_lines(image, [pixels[[tip, tip]] for tip in FINGERTIPS], colour, self._key_px / 2.5)
        draw_label(image, side, pixels[0], np.clip(self._key_px, 12, 30), colour)
