"""Paint a shaded hand from its joints."""

import cv2
import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.vision.painting import Colour, draw_lines, fill
from hands2midi.vision.tracking.landmarks import FINGERS, FINGERTIPS, KNUCKLES

_FINGER_WIDTHS = (0.98, 0.84, 0.86, 0.8, 0.72)


def shade(colour: Colour, light: float) -> Colour:
    """The same colour in more or less light."""
    red, green, blue = (int(min(255, value * light)) for value in colour)
    return red, green, blue


def paint_hand(
    image: Image,
    joints: Floats,
    elbow: Floats,
    unit: int,
    tone: Colour,
    sleeve: Colour | None = None,
) -> None:
    """Paint a hand and its shadow; points are in pixels, of which `unit` make a white key."""
    reach = np.vstack([joints, elbow])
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
            draw_lines(target, [along[part : part + 2]], colour, unit * (2.3 + 0.25 * part) * girth)
        draw_lines(target, [joints[[0, 17]], joints[[0, 2]]], colour, unit * 1.35 * girth)
        for bones, width in zip(FINGERS, _FINGER_WIDTHS, strict=True):
            draw_lines(target, [joints[bones[1:]]], colour, unit * width * girth)

    cover = np.zeros(room.shape[:2], np.uint8)
    flesh(cover, (255, 255, 255), 1)
    skin = np.empty_like(room)
    skin[:] = np.full(room.shape[1:], shade(tone, 0.58), np.uint8)
    for girth, light in ((0.82, 0.78), (0.6, 0.92), (0.32, 1.02)):
        flesh(skin, shade(tone, light), girth)
    draw_lines(skin, [joints[[k, k]] for k in KNUCKLES], shade(tone, 1.1), unit * 0.5)
    tendons = [np.linspace(joints[k], joints[0], 4)[:3] for k in KNUCKLES]
    draw_lines(skin, tendons, shade(tone, 1.08), unit * 0.12)
    skin = cv2.GaussianBlur(skin, (unit // 4 | 1,) * 2, unit / 12)
    nails = [np.linspace(joints[tip], joints[tip - 1], 4)[:2] for tip in FINGERTIPS]
    red, green, blue = ((own + nail) // 2 for own, nail in zip(tone, (245, 205, 200), strict=True))
    draw_lines(skin, nails, (red, green, blue), unit * 0.42)

    if sleeve is not None:
        cuff = np.linspace(joints[0], elbow, 5)[[1, 4]]
        draw_lines(cover, [cuff], (255, 255, 255), 3.6 * unit)
        draw_lines(skin, [cuff], sleeve, 3.8 * unit)

    shadow = cv2.blur(cover, (unit, unit), anchor=(3 * unit // 4, 5 * unit // 6))
    lit = cv2.multiply(room, cv2.cvtColor(255 - shadow // 3, cv2.COLOR_GRAY2RGB), scale=1 / 255)
    share = cover.astype(np.float32) / 255
    room[:] = cv2.blendLinear(skin, lit, share, 1 - share)
