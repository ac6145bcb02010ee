"""Move a model hand over the keys so that its fingertips are on them while they sound."""

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.attribution.features import CHORD_S
from hands2midi.notes import RIGHT, Notes
from hands2midi.vision.keyboard.geometry import KEY_DEPTH, is_black

# A right hand at rest, in white keys from a point under its middle fingertip.
_TIPS = np.array([[-2.5, 2.0], [-1.1, 0.25], [0, 0], [1.05, 0.3], [2.1, 1.1]])
_BASES = np.array([[-1.05, 5.3], [-1.0, 3.1], [-0.05, 2.9], [0.8, 3.1], [1.55, 3.55]])
_WRIST = np.array([0.15, 6.6])
_SHIFT_S, _REACH_S, _LIFT_S = 0.22, 0.09, 0.07
# A finger lets go of a held key once the hand has moved on by this many keys.
_STRETCH = 3.0
_FINGER_GAP = 0.92
# How much each finger (row) follows each other one. The thumb moves alone.
_DRAG = np.pad(
    0.45 * (np.eye(4, k=1) + np.eye(4, k=-1)) + 0.2 * (np.eye(4, k=2) + np.eye(4, k=-2)), (1, 0)
)


def minimum_jerk(share: Floats) -> Floats:
    """How much of a practised movement is done, by the share of its time."""
    share = np.clip(share, 0, 1)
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

    def __init__(self, notes: Notes, key_x: Floats, side: str, shoulder_x: float) -> None:
        order = np.argsort(notes.onset, kind="stable")
        self._notes, key_x = notes[order], key_x[order]
        self._outward = np.array([1.0 if side == RIGHT else -1.0, 1.0])
        self._shoulder = np.array([shoulder_x, 34.0])
        self._finger = self._notes.finger - 1
        black = is_black(self._notes.pitch)
        self._keys = np.column_stack(
            [key_x, np.where(black, 3.4, 4.4 + 0.6 * _TIPS[self._finger, 1])]
        )
        starts = np.flatnonzero(np.diff(self._notes.onset, prepend=-np.inf) > CHORD_S)
        wanted = np.split(self._keys - _TIPS[self._finger] * self._outward, starts[1:])
        self._chord_s = self._notes.onset[starts]
        self._places = np.array([(chord.min(axis=0) + chord.max(axis=0)) / 2 for chord in wanted])
        self._places[:, 1] = self._places[:, 1].clip(2.6, KEY_DEPTH - 2.2)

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
        """Return the 21 joints, in MediaPipe's order, and the elbow."""
        place = self._place(time_s)
        x, y = self._shoulder - place
        lean = 0.55 * np.arctan2(-x, y)
        turn = np.array([[np.cos(lean), np.sin(lean)], [-np.sin(lean), np.cos(lean)]])
        tips, bases, wrist = (
            place + part * self._outward @ turn for part in (_TIPS, _BASES, _WRIST)
        )
        notes, rest, busy = self._notes, tips.copy(), np.zeros(5)
        for row in np.flatnonzero(
            (notes.onset - _REACH_S < time_s) & (time_s < notes.offset + _LIFT_S)
        ):
            finger, key = self._finger[row], self._keys[row]
            down = min(
                1 + (time_s - notes.onset[row]) / _REACH_S,
                1 + (notes.offset[row] - time_s) / _LIFT_S,
            )
            rest_x = place[0] + _TIPS[finger, 0] * self._outward[0]
            held = minimum_jerk(down) * minimum_jerk(1 + _STRETCH - abs(key[0] - rest_x))
            tips[finger] += held * (key - tips[finger])
            busy[finger] = max(busy[finger], float(held))
        way = self._outward[0]
        tips[:, 0] = way * _make_way(way * tips[:, 0], way * rest[:, 0], busy)
        joints = bases[:, None] + (tips - bases)[:, None] * np.array([0, 0.45, 0.76, 1])[:, None]
        joints[0, 1:3] += np.array([[-0.35, 0], [-0.25, 0]]) * self._outward  # The thumb bows out.
        toward_shoulder = (self._shoulder - wrist) / np.linalg.norm(self._shoulder - wrist)
        return np.vstack([wrist, joints.reshape(20, 2)]), wrist + 16 * toward_shoulder
