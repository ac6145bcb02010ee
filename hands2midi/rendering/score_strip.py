"""The engraved music as a strip that moves with the playing, with the sounding notes lit."""

import math
from functools import lru_cache

import cv2
import numpy as np

from hands2midi.arrays import Floats, Image, Ints
from hands2midi.notation.model import Score
from hands2midi.rendering import lettering
from hands2midi.rendering.compositing import NIGHT, overlap, paint, shine, smoothstep, tinted
from hands2midi.rendering.playing import Playing
from hands2midi.rendering.score_line import SPACE, ScoreLine

_TILE_PX = 2048
# The strip shows at least this many staff spaces, so that two bare staves are not blown up.
_FEWEST_SPACES = 24
# Where across the strip the sounding notes are. More of it shows what is to come.
_NOW_AT = 0.36
# The motion is averaged over about this long, or it would lurch from note to note.
_SMOOTH_S = 0.45
_STEP_S = 0.05
_INK = (226, 226, 232)
# In staff spaces: the music fades in over this distance, after the pinned clefs.
_FADE_SPACES = 4


class ScoreStrip:
    """`rows` gives, for each note of the score, its row in `playing`, or -1 if it is not shown.

    `onset_s` is when each note of the score is struck, on the clock of `playing`.
    """

    def __init__(
        self, score: Score, rows: Ints, onset_s: Floats, playing: Playing, size: tuple[int, int]
    ) -> None:
        self._line, self._playing, self._size = ScoreLine(score), playing, size
        line, (width, height) = self._line, size
        self._scale = height / max(line.height, _FEWEST_SPACES * SPACE)
        self._top = (line.height - height / self._scale) / 2
        space_px = SPACE * self._scale
        self._heads = {
            int(rows[row]): (np.array(places) - [0, self._top]) * self._scale
            for row, places in line.heads.items()
        }
        first = np.array([(onset_s[row], places[0][0]) for row, places in line.heads.items()])
        self._times_s, now = _steady_motion(*first.T)
        self._now_px = now * self._scale
        self._left_px = (self._now_px - _NOW_AT * width).clip(-2 * space_px)
        self._margin_px = round(2 * space_px)
        self._fade_px = round(_FADE_SPACES * space_px)
        self._shades = np.linspace(NIGHT, _INK, 256)[None].round().astype(np.uint8)
        reach = np.arange(-round(3 * space_px), round(3 * space_px) + 1) / space_px
        distance = np.hypot(reach / 1.2, reach[:, None])
        self._head_shape = smoothstep(distance, 0.85, 0.65)
        halo = 0.6 * np.exp(-((distance / 1.3) ** 2))
        self._halos = {hand: tinted(halo, colour) for hand, colour in playing.colours.items()}
        self._tile = lru_cache(4)(self._painted_tile)
        self._signature = lru_cache(16)(self._painted_signature)

    def draw(self, image: Image, time_s: float) -> None:
        """Fill a picture of the strip's size."""
        width, height = self._size
        left = float(np.interp(time_s, self._times_s, self._left_px))
        whole = math.floor(left)
        wide = np.zeros((height, width + 1), np.uint8)
        for number in range(whole // _TILE_PX, (whole + width) // _TILE_PX + 1):
            under, tile = overlap(wide, self._tile(number), number * _TILE_PX - whole, 0)
            under[:] = tile
        ink = cv2.addWeighted(wide[:, :-1], 1 + whole - left, wide[:, 1:], left - whole, 0)
        hidden_px = self._pin_signature(ink, left)
        cv2.LUT(cv2.cvtColor(ink, cv2.COLOR_GRAY2RGB), self._shades, image)
        now_px, half = np.interp(time_s, self._times_s, self._now_px), len(self._head_shape) // 2
        for row, level in zip(*self._playing.lit(time_s), strict=True):
            if (heads := self._heads.get(int(row))) is None:  # An ornament's sign stands for it.
                continue
            x, y = heads[max(int((heads[:, 0] <= now_px).sum()) - 1, 0)]  # Of a tie, the latest.
            if x - left > hidden_px:
                x, y = round(x - left - half - 0.5), round(y - half - 0.5)
                hand = self._playing.notes.hand[row]
                cover, shape = overlap(ink, self._head_shape, x, y)
                shine(image, self._halos[hand], x, y, level)
                share = shape * (cover / 160).clip(0, 1) * level
                paint(image, share, max(x, 0), max(y, 0), self._playing.colours[hand])

    def _pin_signature(self, ink: Image, left_px: float) -> int:
        """Keep the clefs and the key in view once they have moved out. Returns their width."""
        if left_px <= -self._margin_px:
            return 0
        passed = (left_px + self._margin_px) / self._scale + self._line.signature_width
        pinned = self._signature(self._line.signature_at(passed))
        width: int = pinned.shape[1]
        share = smoothstep(np.arange(width), width, width - self._fade_px)
        share = share * smoothstep(left_px + self._margin_px, 0, self._margin_px)
        ink[:, :width] = ink[:, :width] * (1 - share) + pinned * share
        return width - self._fade_px // 2

    def _painted_tile(self, number: int) -> Image:
        left, width = number * _TILE_PX / self._scale, _TILE_PX / self._scale
        return self._painted(self._line.between(left, left + width), left, _TILE_PX)

    def _painted_signature(self, signs: tuple[str, ...]) -> Image:
        width = self._margin_px + round(self._line.signature_width * self._scale) + self._fade_px
        return self._painted("".join(signs), -self._margin_px / self._scale, width)

    def _painted(self, content: str, left: float, width_px: int) -> Image:
        box = left, self._top, width_px / self._scale, self._size[1] / self._scale
        cover = lettering.drawing(self._line.svg(content, box), width_px)
        return cv2.resize(cover, (width_px, self._size[1]), interpolation=cv2.INTER_NEAREST)


def _steady_motion(onset_s: Floats, x: Floats) -> tuple[Floats, Floats]:
    """Times, and a place at each that passes near every note and never turns back."""
    order = np.argsort(onset_s, kind="stable")
    times_s = np.arange(onset_s.min() - 4 * _SMOOTH_S, onset_s.max() + 4 * _SMOOTH_S, _STEP_S)
    path = np.interp(times_s, onset_s[order], np.sort(x))
    return times_s, cv2.GaussianBlur(path[None], (0, 0), _SMOOTH_S / _STEP_S, None, 1e-3)[0]
