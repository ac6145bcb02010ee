"""Move a model hand over the keys so that its fingertips are on them while they sound."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.music_model.strokes import CHORD_S
from hands2midi.notes import RIGHT, Notes
from hands2midi.vision.keyboard.geometry import BLACK_HEIGHT, KEY_DEPTH, is_black

# A right hand at rest, in white keys from a point under its middle fingertip.
_TIPS = np.array([[-2.5, 2.0], [-1.1, 0.25], [0, 0], [1.05, 0.3], [2.1, 1.1]])
_BASES = np.array([[-1.05, 5.3], [-1.0, 3.1], [-0.05, 2.9], [0.8, 3.1], [1.55, 3.55]])
_WRIST = np.array([0.15, 6.6])
# The time that a hand takes for the smallest shift.
_SHIFT_S = 0.22
# A finger starts for its key this long before the strike.
_REACH_S = 0.09
# It takes this long to come up again.
_LIFT_S = 0.07
# A finger lets go of a held key once the hand has moved on by this many keys.
_STRETCH = 3.0
_FINGER_GAP = 0.92
# How much each finger (row) follows each other one. The thumb moves alone.
_DRAG = np.pad(
    0.45 * (np.eye(4, k=1) + np.eye(4, k=-1)) + 0.2 * (np.eye(4, k=2) + np.eye(4, k=-2)), (1, 0)
)


# In white keys above the white keys: a tip that presses.
_TIP_HEIGHT = 0.1
# Likewise, the knuckles and the wrist.
_KNUCKLE_HEIGHT = 2.1


@dataclass(frozen=True, slots=True)
class Build:
    """How one hand differs from another. Lengths are in white keys.

    `forward` moves the fingers toward the player's edge of the keys, and `thumb_forward` the
    thumb. `tuck` draws an idle thumb in, `lift` raises idle fingers and `curl` draws them back;
    `haste` shortens reaches.
    """

    size: float = 1.0
    forward: float = 0.0
    thumb_forward: float = 0.0
    tuck: float = 0.0
    lift: float = 0.5
    haste: float = 1.0
    curl: float = 0.0

    @classmethod
    def random(cls, rng: np.random.Generator) -> Self:
        low, high = (0.85, -0.9, -0.2, -0.4, 0.2, 0.4), (1.15, 1.7, 0.7, 1.1, 0.9, 1.3)
        size, forward, thumb, tuck, lift, haste = rng.uniform(low, high).tolist()
        return cls(size, forward, thumb, tuck, lift, haste, curl=max(rng.normal(0, 0.9), 0))


def minimum_jerk(share: Floats) -> Floats:
    """How much of a practised movement is done, by the share of its time."""
    share = np.minimum(np.maximum(share, 0), 1)
    return share**3 * (10 - 15 * share + 6 * share**2)


def _make_way(tips_x: Floats, rest_x: Floats, busy: Floats) -> Floats:
    """Idle fingers go part of the way with their busy neighbours, and never lie across them."""
    x = tips_x + (1 - busy) * (_DRAG @ (tips_x - rest_x))
    for finger in np.flatnonzero(busy[1:]) + 1:
        for other in set(range(5)) - {finger}:
            side = np.sign(other - finger)
            overlap = max(_FINGER_GAP * abs(other - finger) - side * (x[other] - x[finger]), 0)
            x[other] += side * overlap * busy[finger] * (1 - busy[other])
    return np.asarray(x)


class HandMotion:
    """One hand's fingered notes. `key_x` is each note's key; the arm starts at `shoulder_x`."""

    def __init__(
        self, notes: Notes, key_x: Floats, side: str, shoulder_x: float, build: Build | None = None
    ) -> None:
        order = np.argsort(notes.onset, kind="stable")
        self._notes, key_x = notes[order], key_x[order]
        self._build = build = build or Build()
        self._outward = np.array([1.0 if side == RIGHT else -1.0, 1.0])
        self._shoulder = np.array([shoulder_x, 34.0])
        self._finger = self._notes.finger - 1
        self._tips = _TIPS * build.size
        self._black = is_black(self._notes.pitch)
        forward = np.where(self._finger == 0, build.thumb_forward, build.forward)
        white_y = np.minimum(4.4 + 0.6 * _TIPS[self._finger, 1] + forward, KEY_DEPTH)
        self._keys = np.column_stack([key_x, np.where(self._black, 3.4 + forward / 3, white_y)])
        starts = np.flatnonzero(np.diff(self._notes.onset, prepend=-np.inf) > CHORD_S)
        wanted = np.split(self._keys - self._tips[self._finger] * self._outward, starts[1:])
        self._chord_s = self._notes.onset[starts]
        self._places = np.array([(chord.min(axis=0) + chord.max(axis=0)) / 2 for chord in wanted])
        nearest_y = KEY_DEPTH - 2.2 + max(build.forward, 0)
        self._places[:, 1] = self._places[:, 1].clip(2.6, nearest_y)

    def _place(self, time_s: float) -> Floats:
        coming = int(np.searchsorted(self._chord_s, time_s))
        if coming in (0, len(self._chord_s)):
            return np.asarray(self._places[min(coming, len(self._chord_s) - 1)])
        before_s, after_s = self._chord_s[coming - 1 : coming + 1]
        before, after = self._places[coming - 1 : coming + 1]
        takes_s = min(0.75 * (after_s - before_s), _SHIFT_S + 0.012 * abs(after[0] - before[0]))
        return np.asarray(
            before + (after - before) * minimum_jerk(1 - (after_s - time_s) / takes_s)
        )

    def pose(self, time_s: float) -> tuple[Floats, Floats]:
        """Return the 21 joints, in MediaPipe's order, and the elbow, as seen from above."""
        joints, elbow = self.joints(time_s)
        return joints[:, :2], elbow[:2]

    def joints(self, time_s: float) -> tuple[Floats, Floats]:
        """Like `pose`, with each point's height above the white keys."""
        place, build = self._place(time_s), self._build
        x, y = self._shoulder - place
        lean = 0.55 * np.arctan2(-x, y)
        turn = np.array([[np.cos(lean), np.sin(lean)], [-np.sin(lean), np.cos(lean)]])
        tips, bases, wrist = (
            place + part * build.size * self._outward @ turn for part in (_TIPS, _BASES, _WRIST)
        )
        tips[0, 0] += build.tuck * self._outward[0]
        tips[:, 1] += build.curl
        tips, heights = self._playing(time_s, place, tips)
        joints = bases[:, None] + (tips - bases)[:, None] * np.array([0, 0.45, 0.76, 1])[:, None]
        joints[0, 1:3] += np.array([[-0.35, 0], [-0.25, 0]]) * self._outward  # The thumb bows out.
        arch = np.tile([1, 0.9, 0.45, 0], (5, 1))
        arch[0] = 0.7, 0.5, 0.25, 0
        heights = heights[:, None] + arch * (_KNUCKLE_HEIGHT - heights[:, None])
        toward_shoulder = (self._shoulder - wrist) / np.linalg.norm(self._shoulder - wrist)
        return (
            np.column_stack([np.vstack([wrist, *joints]), np.r_[_KNUCKLE_HEIGHT, heights.ravel()]]),
            np.r_[wrist + 16 * toward_shoulder, _KNUCKLE_HEIGHT + 1],
        )

    def _playing(self, time_s: float, place: Floats, rest: Floats) -> tuple[Floats, Floats]:
        """The fingertips, drawn from their `rest` to the keys that they play, and their heights."""
        notes, tips, busy = self._notes, rest.copy(), np.zeros(5)
        reach_s, lift_s = _REACH_S / self._build.haste, _LIFT_S / self._build.haste
        heights = np.full(5, BLACK_HEIGHT + self._build.lift)
        for row in np.flatnonzero(
            (notes.onset - reach_s < time_s) & (time_s < notes.offset + lift_s)
        ):
            finger, key = self._finger[row], self._keys[row]
            down = min(
                1 + (time_s - notes.onset[row]) / reach_s, 1 + (notes.offset[row] - time_s) / lift_s
            )
            rest_x = place[0] + self._tips[finger, 0] * self._outward[0]
            held = minimum_jerk(down) * minimum_jerk(1 + _STRETCH - abs(key[0] - rest_x))
            tips[finger] += held * (key - tips[finger])
            pressed = _TIP_HEIGHT + (BLACK_HEIGHT if self._black[row] else 0)
            heights[finger] += held**2 * (pressed - heights[finger])
            busy[finger] = max(busy[finger], float(held))
        way = self._outward[0]
        tips[:, 0] = way * _make_way(way * tips[:, 0], way * rest[:, 0], busy)
        return tips, heights
