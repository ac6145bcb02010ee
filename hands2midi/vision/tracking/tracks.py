"""Both hands through time: what tracking hands on to attribution and drawing."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.sync.clock import Sync
from hands2midi.vision.tracking.key_looks import KeyLooks
from hands2midi.vision.tracking.sides import Glimpse, decide_sides


@dataclass(frozen=True, slots=True, eq=False)
class Track:
    """One hand's sightings: video seconds, 21 points in keyboard units, certainty of its side."""

    time_s: Floats
    points: Floats
    certainty: Floats

    def __len__(self) -> int:
        return len(self.time_s)

    def around(self, time_s: Floats) -> Ints:
        """For each time, the sighting before it and the one after, as two rows."""
        after = np.searchsorted(self.time_s, time_s)
        return np.array([after - 1, after]).clip(0, len(self) - 1)

    def at(self, time_s: float, *, within_s: float) -> Floats | None:
        """The hand's points at a moment, unless it was not seen near then."""
        if not len(self):
            return None
        pair = self.around(np.array([time_s]))[:, 0]
        apart_s = np.abs(self.time_s[pair] - time_s)
        if apart_s.min() > within_s:
            return None
        if apart_s.sum() > 3 * within_s or not apart_s.sum():
            nearest = int(pair[apart_s.argmin()])
            return np.asarray(self.points[nearest])
        return np.asarray(np.average(self.points[pair], axis=0, weights=apart_s[::-1]))


@dataclass(frozen=True, slots=True, eq=False)
class Tracks:
    """Both hands, the calibration and sync that they were found by, and the last look's time."""

    left: Track
    right: Track
    calibration: Calibration
    sync: Sync
    moved_at_s: tuple[float, ...] = ()
    ended_s: float = np.inf
    key_looks: KeyLooks = field(default_factory=KeyLooks.joined, kw_only=True)

    @classmethod
    def of(
        cls,
        glimpses: list[Glimpse],
        calibration: Calibration,
        sync: Sync,
        moved_at_s: tuple[float, ...] = (),
        ended_s: float = np.inf,
    ) -> Self:
        """Sort sightings into the two hands, leaving out those that are neither."""
        rows: tuple[list[tuple[float, Floats, float]], ...] = ([], [])
        for glimpse, sides in zip(glimpses, decide_sides(glimpses), strict=True):
            for side in (0, 1) if len(sides) else ():
                index = int(sides[:, side].argmax())
                belief = sides[index]
                if belief.sum() > 0.5 and belief.argmax() == side:
                    points = glimpse.hands[index].points
                    rows[side].append((glimpse.time_s, points, belief[side] / belief.sum()))
        left, right = (
            Track(
                np.array([row[0] for row in track], float),
                np.array([row[1] for row in track], float).reshape(-1, 21, 2),
                np.array([row[2] for row in track], float),
            )
            for track in rows
        )
        return cls(left, right, calibration, sync, moved_at_s, ended_s)
