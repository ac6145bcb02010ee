"""A fretting hand of four fingers with three bones each, in millimetres and degrees.

x runs from the nut to the bridge, y from the first string across the others, and z up from the
board. A wrist is the x, y and z of the index knuckle, and a turn that points the fingers toward
the bridge. Fingers count from 0, the index.
"""

from typing import NamedTuple

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.fingering.profile import USUAL_SPAN_MM, Hand

# How far each joint bends, in degrees.
KNUCKLE_RANGE = (-30.0, 90.0)
MIDDLE_RANGE = (0.0, 120.0)
# A tendon ties the last joint to the middle one, which it follows by this share.
LAST_JOINT_SHARE = 2 / 3
# How far each finger leans toward the nut and toward the bridge; bent fingers also converge.
SPREAD_RANGES = np.array([[-36.0, 34], [-22, 22], [-24, 22], [-36, 42]], np.float32)
_BONES = np.array([0.47, 0.29, 0.24])
# Each knuckle along the row and behind it, in a hand of the usual size.
_KNUCKLES_MM = np.array([[0, 0], [22, -3], [42, 0], [61, 7]], np.float32)
# The palm rises beside the neck at this angle to the board.
_PALM = 72.0
# The bends of a relaxed finger, in degrees.
_EASY_KNUCKLE = 18.0
_EASY_MIDDLE = 70.0
_EASY_SPREAD = np.array([-8, 0, 4, 12], np.float32)
_TIP_WIDTH_MM = 9.0


def _chain(middle_deg: Floats) -> Floats:
    """The three joints after the knuckle of a finger of length 1, as complex numbers."""
    bends = np.radians(middle_deg)[..., None] * [0, 1, 1 + LAST_JOINT_SHARE]
    return np.asarray(np.cumsum(_BONES * np.exp(-1j * bends), axis=-1))


# As the middle joint opens, the tip gets further from the knuckle and nearer the first bone's line.
_OPENING = np.linspace(MIDDLE_RANGE[1], MIDDLE_RANGE[0], 61)
# For each bend of the middle joint, the tip's distance from the knuckle.
_REACH = abs(_chain(_OPENING)[:, -1])
# For each bend, the angle between that line and the first bone.
_BOW = -np.degrees(np.angle(_chain(_OPENING)[:, -1]))


class Angles(NamedTuple):
    """The middle joint is NaN where the finger is too long or too short."""

    spread: Floats
    knuckle: Floats
    middle: Floats


class FrettingHand:
    """Takes arrays of fingers, wrists and tips that broadcast; coordinates are the first axis."""

    def __init__(self, hand: Hand) -> None:
        self.size = hand.span_mm / USUAL_SPAN_MM
        self.fingers = tuple(finger - 1 for finger in hand.fingers if finger)
        self.reluctance = np.array(hand.reluctance[1:])
        self.tip_width_mm = _TIP_WIDTH_MM * self.size
        self.lengths_mm = np.array(hand.lengths_mm[1:], np.float32)
        self._suppleness = 1 - np.array(hand.stiffness[1:], np.float32)
        self._knuckles_mm = _KNUCKLES_MM * self.size

    def gaps_mm(self) -> Floats:
        """A bound on how far toward the bridge each finger (column) gets from each other one."""
        back, on = np.sin(np.radians(SPREAD_RANGES.T * self._suppleness)) * self.lengths_mm
        along = self._knuckles_mm[:, 0]
        return np.asarray((along + on) - (along + back)[:, None])

    def knuckle(self, finger: Ints, wrist: Floats) -> tuple[Floats, Floats, Floats]:
        """Where a finger starts."""
        cos, sin = np.cos(np.radians(wrist[3])), np.sin(np.radians(wrist[3]))
        along, behind = self._knuckles_mm[finger, 0], self._knuckles_mm[finger, 1]
        return (
            wrist[0] + along * cos - behind * sin,
            wrist[1] - along * sin - behind * cos,
            wrist[2],
        )

    def easy_x(self, finger: Ints, wrist: Floats, y: Floats) -> Floats:
        """Where along a string a finger lands without spreading."""
        x, start_y, _ = self.knuckle(finger, wrist)
        return np.asarray(x + (y - start_y) * np.tan(np.radians(wrist[3] + _EASY_SPREAD[finger])))

    def angles(self, finger: Ints, wrist: Floats, tip: tuple[Floats, Floats, Floats]) -> Angles:
        """Solve the joints that put a fingertip in a place."""
        x, y, z = (a - b for a, b in zip(tip, self.knuckle(finger, wrist), strict=True))
        cos, sin = np.cos(np.radians(wrist[3])), np.sin(np.radians(wrist[3]))
        distance = np.sqrt(x * x + y * y + z * z)
        share = distance / self.lengths_mm[finger]
        rise = np.degrees(np.arctan2(z, x * sin + y * cos))
        return Angles(
            np.degrees(np.arcsin(((x * cos - y * sin) / distance).clip(-1, 1))),
            _PALM - rise - np.interp(share, _REACH, _BOW),
            np.interp(share, _REACH, _OPENING, np.nan, np.nan),
        )

    def strain(self, finger: Ints, angles: Angles, flat: Floats) -> Floats:
        """Infinite beyond a joint's range. `flat` is 0 on the fingertip, and 1 in a full barré."""
        supple = self._suppleness[finger]
        low, high = (SPREAD_RANGES[finger, end] * supple for end in (0, 1))
        possible = (low <= angles.spread) & (angles.spread <= high)
        possible &= KNUCKLE_RANGE[0] * supple <= angles.knuckle
        possible &= angles.knuckle <= KNUCKLE_RANGE[1] * supple
        possible &= angles.middle <= MIDDLE_RANGE[1] * np.minimum(supple, 1 - 0.45 * flat)
        strain = (
            ((angles.spread - _EASY_SPREAD[finger]) / (20 * supple)) ** 2
            + ((angles.knuckle - _EASY_KNUCKLE - 35 * flat) / 70) ** 2
            + ((angles.middle - _EASY_MIDDLE + 45 * flat) / 55) ** 2
        )
        return np.where(possible, strain, np.inf)

    def joints(self, wrist: Floats, tips: Floats) -> Floats:
        """For drawing: by finger, four points from knuckle to tip, as near `tips` as they get."""
        starts = np.stack(np.broadcast_arrays(*self.knuckle(np.arange(4), wrist)), axis=1)
        distance = np.linalg.norm(tips - starts, axis=1)
        toward = (tips - starts) / distance[:, None]
        up = np.array([0, 0, 1]) - toward * toward[:, 2:]
        up /= np.linalg.norm(up, axis=1, keepdims=True)
        chain = _chain(np.interp(distance / self.lengths_mm, _REACH, _OPENING))
        chain = chain * (self.lengths_mm * np.exp(-1j * np.angle(chain[:, -1])))[:, None]
        chain = np.pad(chain, ((0, 0), (1, 0)))[..., None]
        return np.asarray(starts[:, None] + chain.real * toward[:, None] + chain.imag * up[:, None])
