"""Notes that fall onto the keys.

They are painted once, on a long roll, which is cut into tiles. A frame is a window on the roll.
"""

import math
from functools import lru_cache

import cv2
import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.rendering import lettering
from hands2midi.rendering.compositing import (
    HORIZON,
    NIGHT,
    paint,
    rounded_box,
    shine,
    smoothstep,
    tinted,
)
from hands2midi.rendering.playing import FADE_S, Playing
from hands2midi.rendering.sparks import draw_sparks
from hands2midi.vision.keyboard.geometry import is_black

_TILE_PX = 384
# Room around a tile for the glow and the labels of the notes just outside it.
_BLEED_PX = 64
# Widths, in white keys.
_WHITE_NOTE = 0.8
_BLACK_NOTE = 0.6
# Notes on black keys are of a deeper shade, which tells them from their neighbours.
_BLACK_DEPTH = 0.45
# A note also deepens this much from its foot up.
_FAR_DEPTH = 0.3
# The dark between two strikes of a key.
_GAP_PX = 2.0
_SHORTEST_PX = 9.0
# The glow is blurred at this fraction of the size, which is quicker and looks the same.
_GLOW_SHRINK = 4
_GLOW = 0.7
# The strength of a pedalled note's trail, where it leaves the note.
_TRAIL = 0.3
# The time constant of the flash as a note lands.
_FLASH_S = 0.13
_INK = (14, 14, 22)


class FallingNotes:
    """A roll `width_px` wide, of which the `height_px` above the keys are shown.

    `x_px` is each note's middle, and `guides_px` are where lines help the eye down to the keys.
    The motion is smoothest if a frame is a whole number of pixels.
    """

    def __init__(
        self,
        playing: Playing,
        x_px: Floats,
        guides_px: Floats,
        *,
        key_px: float,
        width_px: int,
        height_px: int,
        px_per_s: float,
    ) -> None:
        self._playing, self._x_px, self._key_px = playing, x_px, key_px
        self._width_px, self._height_px, self._px_per_s = width_px, height_px, px_per_s
        notes = playing.notes
        self._black = is_black(notes.pitch)
        self._foot = notes.onset * px_per_s
        self._head = np.maximum(notes.offset * px_per_s - _GAP_PX, self._foot + _SHORTEST_PX)
        self._trail = np.minimum(playing.damped_s, notes.offset + 3 * FADE_S) * px_per_s
        size_px = min(max(0.62 * key_px, 13), 30)
        covers = lettering.labels(playing.labels.tolist(), size_px)
        self._labels: dict[str, Image] = {
            text: cover / np.float32(255) for text, cover in covers.items()
        }
        self._backdrop = self._painted_backdrop(guides_px)
        entering = smoothstep(np.arange(height_px // 4), 0, height_px // 4)
        self._entering = tinted(np.tile(entering[:, None], width_px), (255, 255, 255))
        self._flares = {hand: _flare(key_px, colour) for hand, colour in playing.colours.items()}
        self._tile = lru_cache(height_px // _TILE_PX + 3)(self._painted_tile)

    def draw(self, image: Image, time_s: float, left_px: int = 0) -> None:
        """Fill a picture of the roll's height with its columns from `left_px` on."""
        columns = slice(left_px, left_px + image.shape[1])
        top = math.floor(time_s * self._px_per_s + 0.01) + self._height_px
        for number in range((top - self._height_px) // _TILE_PX, math.ceil(top / _TILE_PX)):
            start = top - (number + 1) * _TILE_PX
            rows = slice(max(-start, 0), self._height_px - start)
            image[max(start, 0) : start + _TILE_PX] = self._tile(number)[rows, columns]
        upper = image[: len(self._entering)]
        cv2.multiply(upper, self._entering[:, columns], upper, 1 / 255)
        cv2.add(image, self._backdrop[:, columns], image)

    def flare(self, image: Image, time_s: float, line_px: int, left_px: int = 0) -> None:
        """Add the light of the sounding notes, where they meet the keys at the row `line_px`."""
        notes = self._playing.notes
        draw_sparks(image[:line_px], self._playing, self._x_px - left_px, time_s, self._key_px)
        for row, level in zip(*self._playing.lit(time_s), strict=True):
            flash = math.exp((notes.onset[row] - time_s) / _FLASH_S)
            strength = level * (0.45 + 0.3 * notes.velocity[row] / 127) * (1 + 0.9 * flash)
            light, above_px = self._flares[notes.hand[row]]
            x = round(self._x_px[row] - left_px - light.shape[1] / 2)
            shine(image, light, x, line_px - above_px, strength)

    def _painted_backdrop(self, guides_px: Floats) -> Image:
        down = np.linspace(0, 1, self._height_px, dtype=np.float32)[:, None, None]
        shades = np.add(NIGHT, np.subtract(HORIZON, NIGHT) * down**2, dtype=np.float32)
        guides = np.zeros((self._width_px, 1), np.float32)
        guides[[x for x in guides_px.round().astype(int) if 0 <= x < self._width_px]] = 16
        # Dither, or so slight a gradient shows as bands.
        grain = np.random.default_rng(0).random((self._height_px, self._width_px, 1), np.float32)
        return np.asarray(shades + guides * down + grain, np.uint8)

    def _painted_tile(self, number: int) -> Image:
        top = (number + 1) * _TILE_PX + _BLEED_PX
        image: Image = np.zeros((_TILE_PX + 2 * _BLEED_PX, self._width_px, 3), np.uint8)
        reach = np.maximum(self._head, self._trail)
        rows = np.flatnonzero((self._foot < top) & (reach > top - len(image)))
        rows = rows[np.argsort(self._black[rows], kind="stable")].tolist()
        for row in rows:
            self._paint_note(image, row, top)
        small = cv2.resize(image, None, None, 1 / _GLOW_SHRINK, 1 / _GLOW_SHRINK, cv2.INTER_AREA)
        small = cv2.GaussianBlur(small, (0, 0), min(0.35 * self._key_px, 16) / _GLOW_SHRINK)
        image = cv2.convertScaleAbs(cv2.resize(small, image.shape[1::-1]), alpha=_GLOW)
        # Whatever lies outside a note goes under all notes, and so can hide none.
        for row in rows:
            self._paint_trail(image, row, top)
        for row in rows:
            self._paint_label(image, row, top, inside=False)
        for row in rows:
            self._paint_note(image, row, top)
            self._paint_label(image, row, top, inside=True)
        return image[_BLEED_PX:-_BLEED_PX]

    def _colour(self, row: int) -> Floats:
        colour = np.array(self._playing.colours[self._playing.notes.hand[row]], np.float32)
        return _deepened(colour, _BLACK_DEPTH * self._black[row])

    def _width(self, row: int) -> float:
        return self._key_px * (_BLACK_NOTE if self._black[row] else _WHITE_NOTE)

    def _box(
        self, image: Image, row: int, width: float, upper: float, lower: float
    ) -> tuple[Floats, Floats, int, int]:
        """Depth inside a box, height above its foot, and the corner of the pixels that show it."""
        left = self._x_px[row] - width / 2
        x, y = math.floor(left) - 2, max(math.floor(upper) - 2, 0)
        xs = np.arange(x, left + width + 2, dtype=np.float32) + np.float32(0.5 - left)
        ys = np.arange(y, min(lower + 2, len(image)), dtype=np.float32) + np.float32(0.5 - upper)
        depth = rounded_box(width, lower - upper, 0.2 * self._key_px, xs, ys)
        return depth, (np.float32(lower - upper) - ys)[:, None], x, y

    def _paint_note(self, image: Image, row: int, top: int) -> None:
        ends = top - self._head[row], top - self._foot[row]
        depth, height, x, y = self._box(image, row, self._width(row), *ends)
        colour = self._colour(row)
        far = 1 - np.exp(-height.clip(0) / (3 * self._key_px))
        body = _deepened(colour, _FAR_DEPTH * far[..., None])
        rim = 0.4 * (2.4 - depth).clip(0, 1)[..., None]
        paint(image, 0.6 * (depth + 1.8).clip(0, 1), x, y, (0, 0, 0))
        paint(image, (depth + 0.5).clip(0, 1), x, y, body + (255 - body) * rim)

    def _paint_trail(self, image: Image, row: int, top: int) -> None:
        if self._trail[row] > self._head[row] + _SHORTEST_PX:
            ends = top - self._trail[row], top - self._head[row] + _SHORTEST_PX
            depth, height, x, y = self._box(image, row, 0.7 * self._width(row), *ends)
            fading = np.exp(-height.clip(0) / (FADE_S * self._px_per_s))
            paint(image, _TRAIL * fading * smoothstep(depth, -1, 4), x, y, self._colour(row))

    def _paint_label(self, image: Image, row: int, top: int, *, inside: bool) -> None:
        """In the note's foot if there is room, or else just over it, or else beside it."""
        if (cover := self._labels.get(self._playing.labels[row])) is None:
            return
        height, width = cover.shape
        if inside != (self._head[row] - self._foot[row] >= height + 2):
            return
        x, foot = self._x_px[row] - width / 2, top - self._foot[row]
        colour = self._colour(row)
        if inside:
            room = int(self._width(row)) + 2
            if width > room:  # A sharp on a black key's note.
                narrow: Image = cv2.resize(cover, (room, height), interpolation=cv2.INTER_AREA)
                cover = narrow
                x += (width - room) / 2
            spare = min(self._head[row] - self._foot[row] - height, 0.25 * self._key_px)
            ink = _INK if colour @ [0.3, 0.6, 0.1] > 85 else (255, 255, 255)
            paint(image, cover, round(x), round(foot - height - spare / 2), ink)
            return
        near = abs(self._x_px - self._x_px[row]) < 0.75 * self._key_px
        if (near & (self._head > self._head[row]) & (self._foot < self._head[row] + height)).any():
            x, y = x + (self._width(row) + width) / 2, foot - height + 2
        else:
            y = top - self._head[row] - height - 1
        paint(image, cover, round(x), round(y), (colour + 255) / 2)


def _deepened(colour: Floats, depth: Floats | float) -> Floats:
    """Darker and purer. Merely darker, amber would be brown."""
    return np.asarray(colour * (colour / colour.max(initial=1)) ** depth * (1 - 0.25 * depth))


def _flare(key_px: float, colour: tuple[int, int, int]) -> tuple[Image, int]:
    """The light where a note meets its key, and how many of its rows lie above the keys."""
    above_px, half_px = round(4 * key_px), round(2.4 * key_px)
    x = (np.arange(-half_px, half_px) + 0.5) / key_px
    y = (np.arange(-above_px, round(0.3 * key_px))[:, None] + 0.5) / key_px
    edge = smoothstep(abs(x), 2.4, 1.2) * smoothstep(y, -4, -2) * smoothstep(y, 0.3, 0)
    halo = 0.6 * np.exp(-np.hypot(x / 0.75, y / 1.0)) + 0.5 * np.exp(-abs(x) / 1.1 - abs(y) / 0.09)
    core = 0.9 * np.exp(-((x / 0.42) ** 2) - abs(y) / 0.3)
    return cv2.add(tinted(halo * edge, colour), tinted(core * edge, (255, 255, 255))), above_px
