"""One hand, seen in one frame, in keyboard units."""

from dataclasses import dataclass

import numpy as np

from hands2midi.arrays import Floats

WRIST = 0
# Thumb to little finger.
FINGERTIPS = [4, 8, 12, 16, 20]
KNUCKLES = [5, 9, 13, 17]
FINGERS = [[WRIST, *range(tip - 3, tip + 1)] for tip in FINGERTIPS]
# How high each point of a playing hand usually is above the white keys, in key widths.
HEIGHTS = np.array([2.1, 1.6, 1.2, 0.7, 0.25, *[2.1, 1.9, 1.1, 0.25] * 4])


@dataclass(frozen=True, slots=True, eq=False)
class Sighting:
    """MediaPipe's 21 points, its belief in them, and its log-odds that this is a right hand."""

    points: Floats
    presence: float
    right_odds: float

    @property
    def palm(self) -> Floats:
        """The middle of the knuckles, which is steadier than any finger."""
        return np.asarray(self.points[KNUCKLES].mean(axis=0))

    @property
    def lean(self) -> float:
        """The angle from wrist to knuckles: 0 is along the keys, positive toward the top end."""
        x, y = self.palm - self.points[WRIST]
        return float(np.arctan2(x, -y))

    @property
    def thumb_side(self) -> float:
        """How many keys the thumb side lies left of the little finger's; positive for a right hand.

        A playing hand shows its back, so this holds even where the network takes it for a palm.
        """
        across = self.points[[17, 17, 13]] - self.points[[2, 5, 1]]
        return float(across.mean(axis=0) @ [np.cos(self.lean), np.sin(self.lean)])

    def gap_to(self, x: Floats | float) -> Floats:
        """The sideways distance from places on the keyboard to the nearest fingertip."""
        return np.asarray(np.abs(np.subtract.outer(x, self.points[FINGERTIPS, 0])).min(axis=-1))

    def distance(self, other: Sighting) -> float:
        """How far apart two hands are, whichever side each is taken for."""
        return float(np.linalg.norm(self.points.mean(axis=0) - other.points.mean(axis=0)))
