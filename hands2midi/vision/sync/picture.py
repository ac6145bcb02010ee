"""Cues from the picture: a key that goes down stops looking as it usually does."""

import math
from collections.abc import Callable
from itertools import groupby

import cv2
import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.media.video import Video
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.following import Follower
from hands2midi.vision.keyboard.geometry import KEY_DEPTH, is_black
from hands2midi.vision.keyboard.probe import SAME_VIEW
from hands2midi.vision.sync.cues import CUES_HZ, Cues

_PER_KEY = 8
_YS = (np.arange(24) + 0.5) / 24 * KEY_DEPTH
# Frames closer together add cost and no precision.
_MIN_STEP_S = 0.028
# At this rate, the frames that others are built from are enough.
_AMPLE_FPS = 45
# From this size on, decoding is most of the work.
_COSTLY_PX = 1_500_000
# From this rate on, half the frames of such a video will do.
_USUAL_FPS = 23
# In shares of the white keys' brightness: a dip changes a pixel by less, a hand by more.
_LARGEST_DIP = 0.25
# A finger is darker than this share of a white key.
_SKIN = 0.62
# It hides about this share of the key.
_FINGERTIP = 0.15
# White keys below this level leave too few greys for a dip to survive compression.
_DIM = 90


def _levelled(strips: list[Image]) -> Floats:
    """Undo changes of exposure: the white keys become 1."""
    stack = np.array(strips, np.float32)
    white = np.percentile(stack[:, ::4, ::3], 80, axis=(1, 2)).astype(np.float32)
    return np.asarray(stack / (white[:, None, None] + 8))


def _at_rest(strips: Floats) -> Floats:
    """Hands and dips darken a white key, and slow music holds some keys down most of the time."""
    usual, bright = np.percentile(strips, (50, 80), axis=0)
    return np.asarray(np.where(usual > 0.5, bright, usual), np.float32)


def _evenly(values: Floats, at_s: Floats, frames_s: Floats) -> Floats:
    even_s = np.arange(frames_s[0], frames_s[-1], 1 / CUES_HZ)
    return np.column_stack([np.interp(even_s, at_s, key) for key in values.T])


def frames_needed(video: Video) -> Callable[[float], bool]:
    """Which frames must be decoded. The decoder asks in its own order."""
    asked: set[int] = set()
    costly = math.prod(video.size) >= _COSTLY_PX and video.fps >= _USUAL_FPS

    def needed(time_s: float) -> bool:
        asked.add(number := round(time_s * video.fps))
        between_two = {number - 1, number + 1} <= asked
        return video.fps < _AMPLE_FPS and not (costly and between_two)

    return needed


class KeyWatcher:
    """Reads excerpts of one video."""

    def __init__(self, video: Video, calibration: Calibration) -> None:
        self._video = video
        self._calibration = calibration
        self._xs = (np.arange(calibration.width * _PER_KEY) + 0.5) / _PER_KEY
        self._regions = np.column_stack([self._region(int(p)) for p in calibration.pitches])
        self._follower = Follower(calibration)
        self._usual = self._usual_look()

    def _usual_look(self) -> Floats | None:
        """The keys at rest, from all over the video: in one excerpt a hand may never leave."""
        grid, probe = self._calibration.projection.grid(self._xs, _YS), self._follower.probe
        stills = [(probe.match(f), f.sample_luma(grid)) for f in self._video.stills]
        best = max((match for match, _ in stills), default=0)
        alike = [strip for match, strip in stills if match >= SAME_VIEW * best]
        return _at_rest(_levelled(alike)) if len(alike) >= 5 else None

    def _region(self, pitch: int) -> Floats:
        """A key and the gaps beside it; the back counts most, as fingers rarely hide it."""
        contour, xs, ys = self._calibration.contour(pitch), self._xs, _YS[:, None]
        tip_y = self._calibration.black_depth * KEY_DEPTH
        weight = (xs > contour[0, 0] - 0.14) & (xs < contour[1, 0] + 0.14) & (ys < tip_y + 0.3)
        if not is_black(pitch):
            weight |= (np.abs(xs - self._calibration.key_x(pitch)) < 0.6) & (ys >= tip_y)
        region = weight * np.where(ys < 0.42 * KEY_DEPTH, 1.0, 0.35)
        return np.asarray(region.ravel() / max(region.sum(), 1), np.float32)

    @property
    def dim(self) -> bool:
        """Whether the room is so dark that the keys' dips may be lost."""
        whites = [self._follower.probe.white(still).max() for still in self._video.stills]
        return bool(np.median(whites) < _DIM)

    def cues(self, start_s: float, end_s: float) -> Cues | None:
        """Watch the keys for a while; None if that stretch has next to no frames."""
        if len(views := self._views(start_s, end_s)) < 5:
            return None
        times_s = np.array([view[1] for view in views])
        # A camera that has moved sees every key a little differently from then on.
        shots = [list(shot) for _, shot in groupby(views, key=lambda view: view[0])]
        if len(shots) > 3:  # Held in a hand: no shot is long enough to stand alone.
            shots = [views]
        change = np.vstack([self._change(shot[-1][0], [v[2] for v in shot]) for shot in shots])
        # A change belongs to the moment between two frames.
        change_s = times_s - np.diff(times_s, prepend=times_s[0] - _MIN_STEP_S) / 2
        even = _evenly(change, change_s, times_s)
        return Cues.standardised(times_s[0], self._calibration.lowest_key, even, floor=2e-4)

    def finger_cues(self, start_s: float, end_s: float) -> Cues | None:
        """Watch where fingers reach over the keys: coarser than dips, but seen in any light."""
        if len(views := self._views(start_s, end_s)) < 5:
            return None
        times_s, strips = np.array([v[1] for v in views]), _levelled([v[2] for v in views])
        usual = _at_rest(strips) if self._usual is None else self._usual
        white = (self._regions > 0) & (usual > 0.5).reshape(-1, 1)
        hidden = (strips < _SKIN * usual).reshape(len(strips), -1).astype(np.float32)
        share = np.minimum(hidden @ white / np.maximum(white.sum(axis=0), 1), _FINGERTIP)
        even = _evenly(share - share.mean(axis=0), times_s, times_s)
        return Cues.standardised(times_s[0], self._calibration.lowest_key, even, floor=2e-3)

    def _views(self, start_s: float, end_s: float) -> list[tuple[Calibration, float, Image]]:
        """Each frame's calibration, time and straightened keys."""
        views: list[tuple[Calibration, float, Image]] = []
        for frame in self._video.frames(
            start_s, end_s, needed=frames_needed(self._video), rough=True
        ):
            if views and frame.time_s - views[-1][1] < _MIN_STEP_S:
                continue
            calibration = self._follower.follow(frame)
            if not views or calibration is not views[-1][0]:
                grid = calibration.projection.grid(self._xs, _YS)
            views.append((calibration, frame.time_s, frame.sample_luma(grid)))
        return views

    def _change(self, calibration: Calibration, shot: list[Image]) -> Floats:
        """How far each key moved from its usual look, frame by frame, away from moving hands."""
        strips, usual = _levelled(shot), self._usual
        if usual is None or calibration is not self._calibration:
            usual = _at_rest(strips[:: max(1, len(strips) // 24)])
        unusual = np.minimum(np.abs(strips - usual), _LARGEST_DIP)
        change = np.diff(unusual, axis=0, prepend=unusual[:1])
        for index, step in enumerate(np.diff(strips, axis=0), start=1):
            motion = cv2.blur(np.minimum(np.abs(step), 0.15), (21, 5))
            change[index] /= 1 + (motion / 0.02) ** 2
        return np.asarray(change.reshape(len(strips), -1) @ self._regions)
