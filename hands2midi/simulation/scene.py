"""Paint a keyboard and two shaded hands, seen from straight above."""

import cv2
import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.fingering.piano.fingers import suggest
from hands2midi.notes import LEFT, RIGHT, Notes
from hands2midi.simulation.hand_motion import Build, HandMotion
from hands2midi.simulation.hand_painting import paint_hand, shade
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.geometry import KEY_DEPTH, is_black
from hands2midi.vision.painting import HAND_COLOURS, Colour, draw_lines, fill

SKIN_TONES: dict[str, Colour] = {
    "light": (232, 186, 160),
    "medium": (190, 135, 98),
    "dark": (104, 68, 50),
}
# The room around the keys, in white keys: at the sides, behind and in front.
MARGIN_KEYS = 4
_BEHIND = 7
_IN_FRONT = 19
_DIP_S = 0.02


class Scene:
    """A performance on a canvas with `key_px` pixels to the white key.

    Missing fingers are suggested. With `lit`, keys glow in the colour of the hand that plays them.
    """

    def __init__(
        self,
        notes: Notes,
        keys: tuple[int, int],
        *,
        key_px: int,
        skin: Colour,
        lit: bool = False,
        build: Build | None = None,
    ) -> None:
        self.notes = notes = (
            notes if notes.finger.all() else notes.with_columns(finger=suggest(notes))
        )
        self._key_px, self._skin, self._lit = key_px, skin, lit
        width = int((~is_black(np.arange(keys[0], keys[1] + 1))).sum())
        size = (
            (width + 2 * MARGIN_KEYS) * key_px,
            round((_BEHIND + KEY_DEPTH + _IN_FRONT) * key_px),
        )
        outline = np.array([[0, 0], [width, 0], [width, KEY_DEPTH], [0, KEY_DEPTH]])
        self.keyboard = Calibration(self._pixels(outline), *keys, size)
        key_x = self.keyboard.key_x(notes.pitch)
        self.hands = {
            side: HandMotion(notes[own], key_x[own], side, width / 2 + shoulder, build)
            for side, shoulder in ((RIGHT, 9), (LEFT, -9))
            if (own := (notes.hand == side) & (notes.finger > 0)).any()
        }
        self._at_rest = self._empty_room(size, width)

    def _pixels(self, places: Floats) -> Floats:
        return np.asarray((places + np.array([MARGIN_KEYS, _BEHIND])) * self._key_px - 0.5)

    def _empty_room(self, size: tuple[int, int], width: int) -> Image:
        grain = np.random.default_rng(0).normal(1, 0.06, (size[1] // 6, size[0] // 40, 1))
        image = (cv2.resize(grain, size)[..., None] * [74, 64, 58]).astype(np.uint8)
        case = np.array([[-2, -5], [width + 2, -5], [width + 2, 6.7], [-2, 6.7]])
        fill(image, self._pixels(case), (30, 30, 34))
        draw_lines(image, [self._pixels(np.array([[0, -0.1], [width, -0.1]]))], (110, 24, 30), 2)
        for pitch in sorted(self.keyboard.pitches.tolist(), key=lambda p: bool(is_black(p))):
            self._paint_key(image, pitch, 0.0)
        return image

    def _paint_key(self, image: Image, pitch: int, dip: float) -> None:
        contour = self.keyboard.contour(pitch)
        outline = self._pixels(contour)
        if is_black(pitch):
            fill(image, outline, (16, 16, 18))
            top = contour + (contour.mean(axis=0) - contour) * [0.35, 0.08]
            fill(image, self._pixels(top), shade((58, 58, 64), 1 - 0.7 * dip))
            draw_lines(image, [outline], (16, 16, 18), closed=True)
        else:
            fill(image, outline, shade((238, 236, 228), 1 - 0.17 * dip))
            draw_lines(image, [outline], shade((110, 108, 104), 1 - 0.6 * dip), closed=True)

    def dips(self, time_s: float) -> Floats:
        """How far each note's key is down, from 0 to 1."""
        notes = self.notes
        within_s = np.minimum(time_s - notes.onset, notes.offset - time_s)
        return np.asarray((within_s / _DIP_S + 0.5).clip(0, 1))

    def paint(self, time_s: float) -> Image:
        """The canvas at a moment of the performance."""
        image, notes = self._at_rest.copy(), self.notes
        dips = self.dips(time_s)
        for row in np.flatnonzero((dips > 0) & self.keyboard.shows(notes.pitch)):
            self._paint_key(image, int(notes.pitch[row]), float(dips[row]))
            if self._lit:
                contour = self._pixels(self.keyboard.contour(int(notes.pitch[row])))
                fill(image, contour, HAND_COLOURS[notes.hand[row]])
        for hand in self.hands.values():  # The left comes last, and so crosses over the right.
            joints, elbow = (self._pixels(part) for part in hand.pose(time_s))
            paint_hand(image, joints, elbow, self._key_px, self._skin)
        return image
