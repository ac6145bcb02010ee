"""Paint a scene in depth, for a camera that stands anywhere around the keyboard."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import ArrayLike

from hands2midi.arrays import Floats, Image
from hands2midi.notes import LEFT
from hands2midi.simulation.hand_painting import paint_hand, shade
from hands2midi.simulation.scene import Scene
from hands2midi.vision.keyboard.geometry import BLACK_HEIGHT, KEY_DEPTH, is_black
from hands2midi.vision.painting import Colour, draw_lines, fill
from hands2midi.vision.tracking.landmarks import KNUCKLES

# In white keys: how far a key goes down.
_KEY_TRAVEL = 0.4
# In white keys: how high a hand arches over the other.
_CLEARANCE = 1.2


@dataclass(frozen=True, slots=True)
class Stand:
    """Where a camera stands, as seen from the middle of the keys.

    `around_deg` is 0 behind the player, 90 at the top end, 180 on the music desk and -90 at the
    bottom end. `lamp` makes the picture that much brighter on its right than on its left.
    """

    above_deg: float
    around_deg: float
    distance_keys: float = 55
    lamp: float = 0


class Perspective:
    """A scene through a pinhole; `view_keys` span the picture at the middle of the keys."""

    def __init__(
        self,
        scene: Scene,
        stand: Stand,
        size: tuple[int, int],
        view_keys: float,
        *,
        skin: Colour,
        sleeve: Colour | None = None,
        upper: str = LEFT,
    ) -> None:
        self._scene, self._size, self._upper = scene, size, upper
        self._skin, self._sleeve, keys = skin, sleeve, scene.keyboard
        above, around = np.radians([stand.above_deg, stand.around_deg])
        back = np.array([np.sin(around), np.cos(around), np.tan(above)]) * np.cos(above)
        self._eye = np.array([keys.width / 2, KEY_DEPTH, 0]) + stand.distance_keys * back
        right = np.array([np.cos(around), -np.sin(around), 0])
        self._axes = np.array([right, np.cross(back, right), -back])
        self._focal_px = max(size) * stand.distance_keys / view_keys
        level = replace(keys, corners=self._pixels(keys.outline, 0), image_size=size)
        self.calibration = level.seen_from(tuple(self._eye.tolist()))
        black = keys.pitches[is_black(keys.pitches)]
        self._black = black[np.argsort(-np.abs(keys.key_x(black) - self._eye[0]))].tolist()
        self._light = (1 + stand.lamp * np.linspace(-0.5, 0.5, size[0]))[:, None].astype("f4")
        self._room = self._without_black_keys()

    def _project(self, points: Floats) -> tuple[Floats, Floats]:
        """The pixels of points in space, and how many pixels a white key is wide there."""
        seen = (points - self._eye) @ self._axes.T
        scale = self._focal_px / np.maximum(seen[..., 2:], 1)
        return seen[..., :2] * scale + (np.array(self._size) - 1) / 2, scale[..., 0]

    def _pixels(self, places: ArrayLike, height: ArrayLike) -> Floats:
        flat = np.asarray(places, float)
        return self._project(np.column_stack([flat, np.broadcast_to(height, len(flat))]))[0]

    def _without_black_keys(self) -> Image:
        (width, height), keys = self._size, self._scene.keyboard
        grain = np.random.default_rng(0).normal(1, 0.08, (height // 30, width // 30, 1))
        image = (cv2.resize(grain, self._size)[..., None] * [74, 64, 58]).astype(np.uint8)
        case = np.array([[-2, -5], [keys.width + 2, -5], [keys.width + 2, 6.7], [-2, 6.7]])
        fill(image, self._pixels(case, 0), (30, 30, 34))
        fill(image, self._pixels(keys.outline, 0), (238, 236, 228))
        for x in range(1, keys.width):
            slit = [[x - 0.03, 0], [x + 0.03, 0], [x + 0.03, KEY_DEPTH], [x - 0.03, KEY_DEPTH]]
            fill(image, self._pixels(slit, 0), (170, 168, 162))
        return image

    def paint(self, time_s: float) -> Image:
        """The picture at a moment of the performance."""
        image, scene = self._room.copy(), self._scene
        dips = scene.dips(time_s) * scene.keyboard.shows(scene.notes.pitch)
        down = dict(zip(scene.notes.pitch[dips > 0].tolist(), dips[dips > 0].tolist(), strict=True))
        for pitch, dip in down.items():
            if not is_black(pitch):
                outline = self._pixels(scene.keyboard.contour(pitch), 0)
                fill(image, outline, shade((238, 236, 228), 1 - 0.2 * dip))
                draw_lines(image, [outline], shade((150, 148, 144), 1 - 0.5 * dip), closed=True)
        for pitch in self._black:
            self._paint_black_key(image, pitch, down.get(pitch, 0.0))
        for joints, elbow in self._hands(time_s):
            pixels, key_px = self._project(np.vstack([joints, elbow]))
            unit = max(round(key_px[:21].mean()), 4)
            paint_hand(image, pixels[:21], pixels[21], unit, self._skin, self._sleeve)
        return image if np.ptp(self._light) == 0 else cv2.convertScaleAbs(image * self._light)

    def _paint_black_key(self, image: Image, pitch: int, dip: float) -> None:
        base = self._scene.keyboard.contour(pitch)
        top = base + (base.mean(axis=0) - base) * [0.25, 0.06]
        heights = BLACK_HEIGHT - _KEY_TRAVEL * dip * (0.4 + 0.6 * top[:, 1] / top[:, 1].max())
        face = self._pixels(top, heights)
        body = np.vstack([self._pixels(base, 0), face]).astype(np.float32)
        fill(image, np.asarray(cv2.convexHull(body)[:, 0], float), (16, 16, 18))
        fill(image, face, shade((52, 52, 58), 1 - 0.5 * dip))

    def _hands(self, time_s: float) -> list[tuple[Floats, Floats]]:
        """Each hand's joints and elbow, the furthest first. Where they meet, one arches over."""
        poses = {side: hand.joints(time_s) for side, hand in self._scene.hands.items()}
        if len(poses) == 2:
            one, other = (joints[KNUCKLES, 0].mean() for joints, _ in poses.values())
            joints = poses[self._upper][0]
            arch = _CLEARANCE * np.clip((6 - abs(one - other)) / 2, 0, 1)
            joints[:, 2] *= 1 + arch / joints[:, 2].max()
        return sorted(poses.values(), key=lambda p: -np.linalg.norm(p[0].mean(axis=0) - self._eye))
