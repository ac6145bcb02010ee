"""Paint a keyboard and two shaded hands, seen from straight above."""

import cv2
import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.fingering.piano.fingers import suggest
from hands2midi.notes import LEFT, RIGHT, Notes
from hands2midi.simulation.hand_motion import HandMotion
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.geometry import KEY_DEPTH, is_black
from hands2midi.vision.painting import HAND_COLOURS, Colour, draw_lines, fill
from hands2midi.vision.tracking.landmarks import FINGERS, FINGERTIPS, KNUCKLES

SKIN_TONES: dict[str, Colour] = {
    "light": (232, 186, 160),
    "medium": (190, 135, 98),
    "dark": (104, 68, 50),
}
# The room around the keys, in white keys: at the sides, behind and in front.
MARGIN_KEYS, _BEHIND, _IN_FRONT = 4, 7, 19
_FINGER_WIDTHS = (0.98, 0.84, 0.86, 0.8, 0.72)
_DIP_S = 0.02


def shade(colour: Colour, light: float) -> Colour:
    """The same colour in more or less light."""
    red, green, blue = (int(min(255, value * light)) for value in colour)
    return red, green, blue


class Scene:
    """A performance on a canvas with `key_px` pixels to the white key.

    Missing fingers are suggested. With `lit`, keys glow in the colour of the hand that plays them.
    """

    def __init__(
        self, notes: Notes, keys: tuple[int, int], *, key_px: int, skin: Colour, lit: bool = False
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
            side: HandMotion(notes[own], key_x[own], side, width / 2 + shoulder)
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

    def paint(self, time_s: float) -> Image:
        """The canvas at a moment of the performance."""
        image, notes = self._at_rest.copy(), self.notes
        dips = (np.minimum(time_s - notes.onset, notes.offset - time_s) / _DIP_S + 0.5).clip(0, 1)
        for row in np.flatnonzero((dips > 0) & self.keyboard.shows(notes.pitch)):
            self._paint_key(image, int(notes.pitch[row]), float(dips[row]))
            if self._lit:
                contour = self._pixels(self.keyboard.contour(int(notes.pitch[row])))
                fill(image, contour, HAND_COLOURS[notes.hand[row]])
        for hand in self.hands.values():  # The left comes last, and so crosses over the right.
            self._paint_hand(image, *(self._pixels(part) for part in hand.pose(time_s)))
        return image

    def _paint_hand(self, image: Image, joints: Floats, elbow: Floats) -> None:
        unit, reach = self._key_px, np.vstack([joints, elbow])
        left, top = (reach.min(axis=0) - 3 * unit).clip(0).astype(int)
        right, bottom = (reach.max(axis=0) + 3 * unit).clip(0).astype(int)
        room = image[top:bottom, left:right]
        if not room.size:
            return
        joints, elbow = joints - (left, top), elbow - (left, top)

        def flesh(target: Image, colour: Colour, girth: float) -> None:
            palm = joints[[0, 1, 2, *KNUCKLES]]
            fill(target, palm, colour)
            draw_lines(target, [palm], colour, unit * 1.0 * girth, closed=True)
            along = np.linspace(joints[0], elbow, 5)
            for part in range(4):
                draw_lines(
                    target, [along[part : part + 2]], colour, unit * (2.3 + 0.25 * part) * girth
                )
            draw_lines(target, [joints[[0, 17]], joints[[0, 2]]], colour, unit * 1.35 * girth)
            for bones, width in zip(FINGERS, _FINGER_WIDTHS, strict=True):
                draw_lines(target, [joints[bones[1:]]], colour, unit * width * girth)

        cover = np.zeros(room.shape[:2], np.uint8)
        flesh(cover, (255, 255, 255), 1)
        skin = np.empty_like(room)
        skin[:] = np.full(room.shape[1:], shade(self._skin, 0.58), np.uint8)
        for girth, light in ((0.82, 0.78), (0.6, 0.92), (0.32, 1.02)):
            flesh(skin, shade(self._skin, light), girth)
        draw_lines(skin, [joints[[k, k]] for k in KNUCKLES], shade(self._skin, 1.1), unit * 0.5)
        tendons = [np.linspace(joints[k], joints[0], 4)[:3] for k in KNUCKLES]
        draw_lines(skin, tendons, shade(self._skin, 1.08), unit * 0.12)
        skin = cv2.GaussianBlur(skin, (unit // 4 | 1,) * 2, unit / 12)
        nails = [np.linspace(joints[tip], joints[tip - 1], 4)[:2] for tip in FINGERTIPS]
        red, green, blue = (
            (own + nail) // 2 for own, nail in zip(self._skin, (245, 205, 200), strict=True)
        )
        draw_lines(skin, nails, (red, green, blue), unit * 0.42)

        shadow = cv2.blur(cover, (unit, unit), anchor=(3 * unit // 4, 5 * unit // 6))
        lit = cv2.multiply(room, cv2.cvtColor(255 - shadow // 3, cv2.COLOR_GRAY2RGB), scale=1 / 255)
        share = cover.astype(np.float32) / 255
        room[:] = cv2.blendLinear(skin, lit, share, 1 - share)
