"""The camera's picture as a film shows it: straightened, or as it was filmed."""

import cv2
import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.media.frame import Frame, Warp
from hands2midi.rendering.compositing import NIGHT, smoothstep
from hands2midi.rendering.film.keys import KeyRow
from hands2midi.rendering.film.steadying import Steadier
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.geometry import KEY_DEPTH

# The map from film to footage is worked out at every so many pixels, and is smooth between them.
_MESH_PX = 8
# In white keys: the footage fades out over this distance at the picture's edge.
_EDGE_FADE = 0.35
# At its foot, it does so over this share of what lies in front of the keys.
_FOOT_FADE = 0.25
# Keys that the camera missed are drawn, at this brightness.
_UNSEEN = 0.55
# Around the keys the room is dimmed to this, so that the eye stays on the hands.
_ROOM = 0.85
# Cameras blow white keys out, and a colour glows only beside something dimmer than itself.
_EXPOSURE = 0.92
# The blurred copy that fills the room around an unstraightened picture.
_BLURRED_PX = 48
_BLURRED_LIGHT = 0.15


class Straightened:
    """The keys of `row` and the hands in front of them, in a picture of `size`."""

    def __init__(self, steadier: Steadier, row: KeyRow, size: tuple[int, int]) -> None:
        self._steadier, self._row, self._size = steadier, row, size
        self._drawn = cv2.convertScaleAbs(row.drawn(size[1]), alpha=_UNSEEN)
        self._drawn = np.maximum(self._drawn, np.array(NIGHT, np.uint8))
        self._view: tuple[Calibration, int] | None = None
        self._shown: Frame | None = None

    def draw(self, image: Image, frame: Frame, left_px: int) -> None:
        """Fill a picture with the row from `left_px` on."""
        if frame is not self._shown:
            self._keys = self._steadier.follow(frame)
        moved = self._view != (self._keys, left_px)
        if moved:
            self._aim(self._keys, left_px)
        if moved or frame is not self._shown:
            self._picture = cv2.multiply(frame.warped(self._warp), self._share, scale=1 / 255)
        self._shown = frame
        cv2.add(self._picture, self._behind, image)

    def _aim(self, keys: Calibration, left_px: int) -> None:
        row, (width, height) = self._row, self._size
        across, down = (-(-side // _MESH_PX) + 2 for side in self._size)
        xs = row.places(keys, left_px + (np.arange(across) - 0.5) * _MESH_PX)
        ys = (np.arange(down) - 0.5) * _MESH_PX / row.key_px
        mesh, source_px = keys.projection.grid(xs, ys), keys.key_width_px(keys.width / 2)
        self._view = keys, left_px
        self._warp = Warp(mesh, _MESH_PX, self._size, zoom=row.key_px / source_px)
        inside_px = np.minimum(mesh, np.array(keys.image_size, np.float32) - 1 - mesh)
        fading = smoothstep(inside_px, 0, _EDGE_FADE * source_px)
        # Below the keys, the picture's edge would otherwise cut across the player's arms.
        wide = smoothstep(inside_px, 0, 4 * _EDGE_FADE * source_px)
        front = smoothstep(ys, KEY_DEPTH, KEY_DEPTH + 2)[:, None]
        shown = (1 - front) * fading[..., 0] * fading[..., 1] + front * wide[..., 0] * wide[..., 1]
        foot = height / row.key_px
        shown *= smoothstep(ys, foot, foot - _FOOT_FADE * (foot - KEY_DEPTH))[:, None]
        self._share = self._enlarged(_EXPOSURE * shown * (1 - (1 - _ROOM) * front))
        drawn = self._drawn[:, left_px : left_px + width]
        self._behind = cv2.multiply(drawn, self._enlarged(1 - shown), scale=1 / 255)

    def _enlarged(self, share: Floats) -> Image:
        large = cv2.resize(cv2.convertScaleAbs(share, alpha=255), None, None, _MESH_PX, _MESH_PX)
        return cv2.cvtColor(
            large[_MESH_PX:, _MESH_PX:][: self._size[1], : self._size[0]], cv2.COLOR_GRAY2RGB
        )


def draw_as_filmed(image: Image, frame: Frame) -> None:
    """The whole frame, as large as fits, on a dim and blurred copy of itself."""
    room = np.array(image.shape[1::-1])
    scale = (room / frame.size).min()
    width, height = np.minimum(np.multiply(frame.size, scale).round(), room).astype(int).tolist()
    picture = frame.rgb(longest=max(width, height))
    if (room - [width, height]).max() > 1:
        small = cv2.resize(picture[::4, ::4], (_BLURRED_PX,) * 2, interpolation=cv2.INTER_AREA)
        small = cv2.convertScaleAbs(cv2.GaussianBlur(small, (0, 0), 4), alpha=_BLURRED_LIGHT)
        image[:] = cv2.resize(cv2.add(small, np.full_like(small, NIGHT)), room.tolist())
    x, y = (room - [width, height]) // 2
    image[y : y + height, x : x + width] = cv2.resize(
        picture, (width, height), interpolation=cv2.INTER_CUBIC
    )
