"""Keep a calibration on the keys in every frame, so that straightened footage stands still.

`Follower` finds the keys again once they are a tenth of a key away, which is enough to tell hands
by. Shown to the eye, that is a shake. So each frame's keys are also aligned with a template, by
Lucas and Kanade's method, with weights that leave out whatever a hand covers.
"""

from dataclasses import replace

import cv2
import numpy as np
from numpy.typing import ArrayLike

from hands2midi.arrays import Floats, Image
from hands2midi.media.frame import Frame
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.following import Follower
from hands2midi.vision.keyboard.geometry import KEY_DEPTH
from hands2midi.vision.keyboard.probe import PatternProbe

# A look at the keys is about this many pixels wide, and has this many keys of margin.
_LOOK_PX = 320
_MARGIN = 0.6
# In white keys: the blur that widens the reach of a step, and that of the light which is taken out.
_BLUR = 0.14
_LIGHT_BLUR = 2.0
# The template is the median of the stills that fit nearly as well as the best.
_NEARLY = 0.93
# In white keys: how far along the keys each of those may be off.
_SLIDES = np.linspace(-0.4, 0.4, 17)
# A pixel counts half where the look differs from the template by this share of the light.
_COVERED = 0.12
_MOST_STEPS = 8
# A template that is blurrier than the frame makes a full step overshoot.
_STRIDE = 0.75
# In white keys: a step this small is the last.
_SETTLED = 0.01
# A camera that stood still has to move this far to be followed, so that noise never shakes it.
_STIRRED = 0.07
# It stands still again once it has stayed this near one place, for this long.
_AT_REST = 0.03
_REST_S = 1.0
# The probe is coarser than the alignment, so it may like a true step this much less.
_LEEWAY = 0.03
# A picture that matches the keys' pattern no better than this does not show them.
_NO_KEYS = 0.4


class Steadier:
    """For one pass through a video, of which `stills` are frames from all over."""

    def __init__(self, calibration: Calibration, stills: list[Frame]) -> None:
        self._follower = Follower(calibration)
        self._px = min(_LOOK_PX / calibration.width, 12.0)
        self._xs = np.arange(-_MARGIN, calibration.width + _MARGIN, 1 / self._px)
        self._ys = np.arange(-_MARGIN, KEY_DEPTH + _MARGIN, 1 / self._px)
        self._grid = calibration, calibration.projection.grid(self._xs, self._ys)
        matches = np.array([self._follower.probe.match(still) for still in stills])
        best = np.flatnonzero(matches >= min(_NEARLY * matches.max(), matches.max()))
        looks = [self._look(stills[n], _centred(calibration, stills[n])) for n in best]
        self._template = np.median([light for light, _ in looks], axis=0).astype(np.float32)
        self._in_view = looks[0][1]
        self._slopes, self._corner_moves = self._linearised(calibration)
        # While the camera moves: when it last got anywhere, and where that was.
        self._moving: tuple[float, Calibration] | None = None

    def follow(self, frame: Frame) -> Calibration:
        """The same object for as long as the camera stands still."""
        follower = self._follower
        self._align(frame)
        aligned = follower.calibration
        if follower.follow(frame) is not aligned:
            self._moving = frame.time_s, follower.calibration
            self._align(frame)
        keys = follower.calibration
        if self._moving and _apart(keys, self._moving[1]) > _AT_REST:
            self._moving = frame.time_s, keys
        elif self._moving and frame.time_s - self._moving[0] > _REST_S:
            self._moving = None
        return keys

    def _align(self, frame: Frame) -> None:
        follower = self._follower
        old = keys = follower.calibration
        for _ in range(_MOST_STEPS):
            moves = self._step(frame, keys)
            keys = _moved(keys, moves)
            if abs(moves).max() < (_SETTLED if self._moving else _AT_REST):
                break
        if not self._moving and _apart(keys, old) < _STIRRED:
            return
        # A title card or a fade gives any answer at all, and the keys then fit no better.
        probe, least = PatternProbe(keys), follower.probe.match(frame)
        if probe.match(frame) > max(least - (_LEEWAY if self._moving else 0), _NO_KEYS):
            follower.calibration, follower.probe = keys, probe
            self._moving = self._moving or (frame.time_s, keys)

    def _step(self, frame: Frame, keys: Calibration) -> Floats:
        """How far each corner should move, in white keys."""
        light, in_view = self._look(frame, keys)
        error = light - self._template
        around = cv2.blur(error * error, (round(self._px) | 1,) * 2)
        weights = in_view * self._in_view / (1 + around / _COVERED**2) ** 2
        weighted = self._slopes * weights.ravel()
        normal = (weighted @ self._slopes.T).astype(float)
        normal += (1e-4 * np.trace(normal) / len(normal) + 1e-6) * np.eye(len(normal))
        change = np.linalg.solve(normal, -weighted @ error.ravel())
        return np.asarray(_STRIDE * self._corner_moves @ change).clip(-0.5, 0.5)

    def _look(self, frame: Frame, keys: Calibration) -> tuple[Floats, Image]:
        """The straightened keys as shares of the light around them, and what is in view."""
        if keys is not self._grid[0]:
            self._grid = keys, keys.projection.grid(self._xs, self._ys)
        grid, (width, height) = self._grid[1], keys.image_size
        luma = np.asarray(frame.sample_luma(grid), np.float32)
        luma = np.asarray(cv2.GaussianBlur(luma, (0, 0), _BLUR * self._px))
        light = cv2.blur(luma, (round(3 * _LIGHT_BLUR * self._px) | 1, len(luma) * 2 + 1))
        in_view = cv2.inRange(grid, np.array([1.0, 1.0]), np.array([width - 2.0, height - 2.0]))
        return np.asarray(luma / (light + 4), np.float32), in_view > 0

    def _linearised(self, keys: Calibration) -> tuple[Floats, Floats]:
        """How each of a homography's eight numbers changes the template, and moves the corners."""

        def moves(x: Floats, y: Floats) -> Floats:
            x, y = 2 * x / keys.width - 1, 2 * y / KEY_DEPTH - 1
            one, none, flat = np.ones_like(x), np.zeros_like(x), KEY_DEPTH / keys.width
            along = [one, x, y, none, none, none, x * x, x * y]
            across = [none, none, none, one, x, y, flat * x * y, flat * y * y]
            return np.array([along, across])

        down, along = np.gradient(self._template, 1 / self._px)
        slopes = (moves(*np.meshgrid(self._xs, self._ys)) * [[along], [down]]).sum(axis=0)
        return slopes.reshape(8, -1).astype(np.float32), moves(*keys.outline.T).transpose(2, 0, 1)


def _moved(keys: Calibration, by: ArrayLike) -> Calibration:
    return replace(keys, corners=keys.projection.to_pixels(np.add(keys.outline, by)))


def _centred(keys: Calibration, still: Frame) -> Calibration:
    """Slid along the keys to fit one still: a moving camera's calibration fits none exactly."""
    slid = [_moved(keys, [x, 0]) for x in _SLIDES]
    matches = np.array([PatternProbe(each).match(still) for each in slid])
    # The peak is flat, so its middle tells more than its top.
    x = _SLIDES[matches >= matches.max() - _LEEWAY].mean()
    return keys if abs(x) < _STIRRED else _moved(keys, [x, 0])


def _apart(one: Calibration, other: Calibration) -> float:
    """How far the corners have moved on average, in white keys."""
    moved = other.projection.to_plane(one.corners) - other.outline
    return float(np.hypot(*moved.T).mean())
