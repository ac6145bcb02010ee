"""Cut an upright crop out of a frame and ask the network for the hand in it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import cv2
import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.media.frame import Frame
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.geometry import KEY_DEPTH
from hands2midi.vision.tracking.landmarks import HEIGHTS, Sighting
from hands2midi.vision.tracking.network import CROP_PX, HandNetwork

# The usual width of a crop, in white keys.
_CROP_KEYS = 12.5
# The network is surest of a hand that fills two thirds of its crop; with half, dark skin is missed.
_ROOM = 1.55
# The brightness that the white keys are brought to.
_WHITE = 245.0
# Lifting the shadows finds dark skin more often, and light skin no less.
_GAMMA = 0.6
_KEY_GREY = (200, 200, 200)


@dataclass(frozen=True, slots=True)
class Aim:
    """The middle of a crop and its width, in keyboard units, and its lean in radians."""

    x: float
    y: float = KEY_DEPTH + 0.2
    lean: float = 0.0
    width: float = _CROP_KEYS

    @classmethod
    def at(cls, hand: Sighting) -> Self:
        """The crop that suits a hand that was just seen."""
        low, high = hand.points.min(axis=0), hand.points.max(axis=0)
        x, y = (low + high) / 2
        width = np.clip(_ROOM * (high - low).max(), 0.8 * _CROP_KEYS, 1.2 * _CROP_KEYS)
        return cls(x, y - 0.4, 0.8 * float(np.clip(hand.lean, -1.1, 1.1)), float(width))


@dataclass(frozen=True, slots=True)
class View:
    """A frame, where the keys are in it, and the colour of the white ones."""

    frame: Frame
    calibration: Calibration
    white: Floats

    def look(
        self, network: HandNetwork, aim: Aim, *, flip: bool = False, hide: Sequence[Sighting] = ()
    ) -> Sighting:
        """Look once. `flip` shows the network a mirror image.

        Of two hands in a crop the network always takes the clearer, so those in `hide` are
        painted out.
        """
        projection, raised = self.calibration.projection, self.calibration.raised
        to_pixels = self._crop_to_pixels(aim, flip)
        crop = self.frame.crop(to_pixels, (CROP_PX, CROP_PX))
        gain = (_WHITE / np.maximum(self.white, 30)).clip(1, None)
        levels = (np.arange(256)[:, None] * gain / 255).clip(0, 1) ** _GAMMA
        crop = cv2.LUT(crop, (255 * levels).astype(np.uint8)[None])
        for hand in hide:
            pixels = projection.to_pixels(raised(hand.points, HEIGHTS)) - to_pixels[:2, 2]
            _paint_out(crop, pixels @ np.linalg.inv(to_pixels[:2, :2]).T, CROP_PX / aim.width)
        found = network(crop)
        pixels = found.points @ to_pixels[:2, :2].T + to_pixels[:2, 2]
        right = np.clip(found.right, 0.01, 0.99)
        odds = float(np.log(right / (1 - right))) * (-1 if flip else 1)
        points = self.calibration.lowered(projection.to_plane(pixels), HEIGHTS)
        return Sighting(points, found.presence, odds)

    def _crop_to_pixels(self, aim: Aim, flip: bool) -> Floats:
        """A turn and a zoom only: hands stand above the keys, and a homography would bend them."""
        keys, hand = self.calibration, -1 if self.calibration.mirrored else 1
        if keys.camera is None:
            way, lean = np.array([0.5, 0]), aim.lean
        else:  # From the side, only the length of the hand is seen at its true size.
            way, lean = np.array([-np.sin(aim.lean), np.cos(aim.lean)]) / 2, 0.0
        places = keys.raised(np.add([aim.x, aim.y], [0 * way, way, -way]), HEIGHTS.mean())
        middle, ahead, behind = keys.projection.to_pixels(places)
        along = (ahead - behind) * aim.width / CROP_PX
        if keys.camera is not None:
            along = np.array([along[1], -along[0]]) * hand
        toward_player = np.array([-along[1], along[0]]) * hand
        cos, sin = np.cos(lean), np.sin(lean)
        right, down = cos * along + sin * toward_player, cos * toward_player - sin * along
        right = -right if flip else right
        origin = middle - (right + down) * (CROP_PX - 1) / 2
        return np.vstack([np.column_stack([right, down, origin]), [0, 0, 1]])


def _paint_out(crop: Image, points: Floats, key_px: float) -> None:
    """Cover a hand with a shape that is not a hand's: its hull, in the grey of shaded keys."""
    hull = cv2.convexHull(points.clip(-1e4, 1e4).astype(np.int32))
    cv2.fillConvexPoly(crop, hull, _KEY_GREY)
    cv2.polylines(crop, [hull], True, _KEY_GREY, round(0.7 * key_px))
