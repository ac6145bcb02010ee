"""Light the struck keys in their hand's colour, but not the fingers that lie on them."""

from functools import cache

import cv2
import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.rendering.compositing import overlap, paint, smoothstep, tinted
from hands2midi.rendering.film.keys import KeyRow
from hands2midi.rendering.playing import Playing
from hands2midi.vision.keyboard.geometry import is_black
from hands2midi.vision.painting import fixed_point

# How much of a key's own look gives way to the colour, at the back and at the front.
_AT_BACK = 0.92
_AT_FRONT = 0.72
# Once the light's tint is taken out, any skin is redder than a key. Between these two amounts, as
# shares of the white keys' brightness, a pixel turns from key to skin. Shadows are bluer.
_REDNESS = (0.05, 0.11)
# Nor has a key this much of any other colour, as a glove or a sleeve may.
_COLOURFULNESS = (0.3, 0.45)
# The light on a key is read from the white ones within this many keys, where few fingers reach.
_NEIGHBOURS = 3
# One pixel in so many, each way, is enough for that.
_SPARSE = 6
# A white key in a hand's shadow is still this bright; a sleeve, or dark skin, is not.
_DIMMEST_WHITE = (0.3, 0.5)
# A black key's sheen is no brighter than this.
_BRIGHTEST_BLACK = (0.45, 0.7)


class KeyGlow:
    def __init__(self, row: KeyRow, playing: Playing) -> None:
        self._row, self._playing = row, playing
        self._shape = cache(self._drawn_shape)

    def draw(self, image: Image, time_s: float, left_px: int) -> None:
        """On a picture of the row from `left_px` on."""
        backs = image[: round(3 * self._row.key_px) : _SPARSE, ::_SPARSE].copy()
        playing, strongest = self._playing, dict[int, tuple[float, str]]()
        for row, level in zip(*playing.lit(time_s), strict=True):
            pitch, lit = int(playing.notes.pitch[row]), (level, playing.notes.hand[row])
            strongest[pitch] = max(strongest.get(pitch, lit), lit)
        for pitch, (level, hand) in strongest.items():
            shape, x = self._shape(pitch)
            under, shape = overlap(image, shape, x - left_px, 0)
            if not under.size:
                continue
            white = self._white(backs, (x - left_px) // _SPARSE)
            # Nothing is whiter than the keys, in any channel: that would pass for a colour.
            planes = zip(cv2.split(under), white, strict=True)
            red, green, blue = (np.minimum(plane / most, 1) for plane, most in planes)
            grey, black = (red + green + blue) / 3, bool(is_black(pitch))
            colour = tinted(0.88 + 0.5 * grey if black else 0.2 + 0.8 * grey, playing.colours[hand])
            bare = self._bare(red, green, blue, black=black)
            paint(under, shape * bare * float(level), 0, 0, colour)

    def _white(self, backs: Image, column: int) -> Floats:
        """The colour of the white keys around a column."""
        reach = round(_NEIGHBOURS * self._row.key_px / _SPARSE)
        near = backs[:, max(column - reach, 0) : column + reach].reshape(-1, 3)
        brightest = near[np.argsort(near.sum(axis=1))[-len(near) // 4 :]]
        return np.asarray(np.maximum(brightest.mean(axis=0), 16), np.float32)

    def _bare(self, red: Floats, green: Floats, blue: Floats, *, black: bool) -> Floats:
        """How sure it is that each pixel shows the key, and not a hand over it."""
        grey = (red + green + blue) / 3
        spread = cv2.max(cv2.max(red, green), blue) - cv2.min(cv2.min(red, green), blue)
        bare = 1 - smoothstep(red - (green + blue) / 2, *_REDNESS)
        bare *= 1 - smoothstep(spread, *_COLOURFULNESS)
        if black:
            bare *= 1 - smoothstep(grey, *_BRIGHTEST_BLACK)
        else:
            bare *= smoothstep(grey, *_DIMMEST_WHITE)
        return np.asarray(cv2.GaussianBlur(bare, (0, 0), 0.04 * self._row.key_px))

    def _drawn_shape(self, pitch: int) -> tuple[Floats, int]:
        """How strongly each pixel of a key is lit, and the column at which they start."""
        outline, key_px = self._row.outline_px(pitch), self._row.key_px
        x, (right, depth) = int(outline[:, 0].min()) - 4, outline.max(axis=0)
        cover: Image = np.zeros((int(depth) + 4, int(right) - x + 5), np.uint8)
        cv2.fillPoly(cover, [fixed_point(outline - [x + 0.5, 0.5])], (255,), cv2.LINE_AA, 4)
        cover = cv2.erode(cover, np.ones((3, 3), np.uint8))
        soft = cv2.GaussianBlur(cover / np.float32(255), (0, 0), 0.03 * key_px)
        along = np.linspace(_AT_BACK, _AT_FRONT, len(cover), dtype=np.float32)
        return np.asarray(soft) * along[:, None], x
