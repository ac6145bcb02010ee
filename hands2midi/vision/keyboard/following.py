"""Keep a calibration on the keys when the camera is bumped or held in a hand."""

import math
from dataclasses import replace

import numpy as np

from hands2midi.arrays import Image
from hands2midi.media.frame import Frame
from hands2midi.vision.keyboard import black_keys
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.detection import WORKING_PX, find_keyboard, working_grey
from hands2midi.vision.keyboard.geometry import KEY_DEPTH, key_centre
from hands2midi.vision.keyboard.probe import SAME_VIEW, PatternProbe
from hands2midi.vision.keyboard.projection_fit import refit

# What a clear picture scores with two hands on the keys.
_USUAL_MATCH = 0.7
# Searches that find nothing better, as under a title card, come ever more rarely.
_FIRST_WAIT_S = 0.25
_LONGEST_WAIT_S = 30.0


class Follower:
    """Gives the calibration for each frame of one pass through a video."""

    def __init__(self, calibration: Calibration) -> None:
        self.calibration = calibration
        self.probe = PatternProbe(calibration)
        self.moved_at_s: list[float] = []
        self._usual = _USUAL_MATCH
        self._wait_s = _FIRST_WAIT_S
        self._failed_s, self._failed_match = -math.inf, 0.0

    @property
    def lost(self) -> bool:
        """Whether the last two searches for the keys have failed."""
        return self._wait_s > 2 * _FIRST_WAIT_S

    def follow(self, frame: Frame) -> Calibration:
        """Return the calibration, refitted first if the keys are no longer where they were."""
        match = self.probe.match(frame)
        if match >= SAME_VIEW * self._usual:
            self._usual = max(_USUAL_MATCH, 0.95 * self._usual + 0.05 * match)
            return self.calibration
        waited_s = abs(frame.time_s - self._failed_s)
        changed = abs(match - self._failed_match) > 0.2
        if waited_s >= (_FIRST_WAIT_S if changed else self._wait_s) and not self._refit(
            frame, match
        ):
            self._wait_s = min(2 * self._wait_s, _LONGEST_WAIT_S)
            self._failed_s, self._failed_match = frame.time_s, match
        return self.calibration

    def _refit(self, frame: Frame, match: float) -> bool:
        if self.probe.white(frame).max() < 20:
            return False
        picture = frame.rgb(longest=WORKING_PX)
        small = self.calibration.resized((picture.shape[1], picture.shape[0]))
        for attempt in (_nudged, _found_again):
            if (moved := attempt(small, picture)) is None:
                continue
            moved = moved.resized(frame.size)
            probe = PatternProbe(moved)
            better = probe.match(frame)
            if better > max(match + 0.1, SAME_VIEW * _USUAL_MATCH):
                self.calibration, self.probe, self._wait_s = moved, probe, _FIRST_WAIT_S
                self.moved_at_s.append(frame.time_s)
                return True
            if match > 0.5 * self._usual:  # The keys are about right, and only hidden.
                break
        return False


def _nudged(old: Calibration, picture: Image) -> Calibration | None:
    """Follow a move of less than half a key."""
    low = float(key_centre(old.lowest_key)) - 0.5
    to_pattern = np.array([[1, 0, low], [0, 1 / (old.black_depth * KEY_DEPTH), 0], [0, 0, 1]])
    projection, grey = old.projection.then(to_pattern), working_grey(picture).astype(np.float32)
    for _ in range(2):
        keys = black_keys.measure(grey, projection, low + 0.5, low + old.width - 0.5)
        projection = refit(projection, keys.marks(old.key_x(keys.pitches) + low), lens=False)
    return replace(old, corners=projection.then(np.linalg.inv(to_pattern)).to_pixels(old.outline))


def _found_again(old: Calibration, picture: Image) -> Calibration | None:
    """Search the whole picture, and keep the keys' names by the ends, or else the shortest move."""
    new = find_keyboard(picture)
    if new is None:
        return None
    if new.mirrored != old.mirrored:
        new = new.reversed()
    shift = float(key_centre(old.lowest_key) - key_centre(new.lowest_key))
    middle = new.projection.to_plane(old.corners.mean(axis=0))[0]
    shifts = shift + 7 * np.arange(-12, 13)
    misfit = 0.4 * np.abs(middle - old.width / 2 - shifts)
    for end, apart in enumerate((shifts, shifts + old.width - new.width)):
        misfit += np.abs(apart) * (old.ends_in_view[end] and new.ends_in_view[end])
    shift = shifts[misfit.argmin()]
    corners = new.projection.to_pixels(old.outline + np.array([shift, 0]))
    return replace(old, corners=corners, lens=new.lens)
