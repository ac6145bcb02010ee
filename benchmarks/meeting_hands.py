"""Real hands made to meet: one is cut out of a clip, and laid over the other, octaves away.

While the hands were apart their labels were sure, so this gives thousands of notes with known hands
at which they touch, cross and hide each other.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from on_demand import PaintedFrame

from hands2midi import Notes, Tracks
from hands2midi.arrays import Floats, Image
from hands2midi.media.frame import Frame
from hands2midi.media.video import Video
from hands2midi.notes import LEFT, RIGHT
from hands2midi.vision.keyboard.geometry import KEY_DEPTH
from hands2midi.vision.tracking.landmarks import KNUCKLES

_KEY_PX = 12
# What is kept of the picture, in white keys from the keyboard's low back corner.
_MARGIN = 2
_DEPTH = 15
# No hand reaches further than this many keys from the middle of its knuckles.
_HAND_REACH = 6
# Skin has this much more red than green, in levels of 255.
_SKIN = 3
# It is a hand's if it is also this much redder than the scene.
_REDDER = 14
# Or, in front of the keys, this much brighter or darker.
_UNLIKE = 35
# Hands can be cut apart if their usual keys are this far apart.
_APART = 10
_FEWEST_NOTES = 20
_RISE_S = 0.05


class MeetingHands:
    """As much of a `Video` as the tracker needs, seen from above, with its `notes` and `keys`.

    `notes` come with their hands, and go on the video's clock. The hand `moved` ends up on top.
    """

    def __init__(self, video: Path, notes: Notes, tracks: Tracks, moved: str, octaves: int) -> None:
        self._video, self._tracks, self._moved = Video(video), tracks, moved
        self.fps, self.duration_s = self._video.fps, self._video.duration_s
        keys, notes = tracks.calibration, tracks.sync.seen(notes)
        step = 12 * octaves * (1 if moved == LEFT else -1)
        pitch = notes.pitch + step * (notes.hand == moved)
        self.notes = _one_hand_to_a_key(notes.with_columns(pitch=pitch))
        self._xs = np.arange(-_MARGIN, keys.width + _MARGIN, 1 / _KEY_PX)
        self._ys = np.arange(-_MARGIN, _DEPTH, 1 / _KEY_PX)
        self._grid = keys.projection.grid(self._xs, self._ys)
        corners, size = (keys.outline + _MARGIN) * _KEY_PX, self._grid.shape[1::-1]
        self.keys = replace(keys, corners=corners, image_size=size, lens=0)
        pitches = np.arange(-48, 176)
        from_x = np.interp(self._xs, keys.key_x(pitches + step), keys.key_x(pitches))
        self._columns = np.round((from_x + _MARGIN) * _KEY_PX).astype(int).clip(0, size[0] - 1)
        self._scene = self._without_hands()

    def frames(self, start_s: float, end_s: float, **options: Any) -> Iterator[Frame]:
        for frame in self._video.frames(start_s, end_s, **options):
            yield PaintedFrame(partial(self._picture, frame), frame.time_s, self.keys.image_size)

    def _palms_x(self, time_s: float) -> Floats:
        hands = (self._tracks.left, self._tracks.right)
        return np.array(
            [np.interp(time_s, h.time_s, h.points[:, KNUCKLES, 0].mean(1)) for h in hands]
        )

    def _without_hands(self) -> Image:
        """Each pixel's median over the frames in which the hands are furthest from it."""
        frames = list(self._video.frames(0, self.duration_s))[:: round(self.fps / 2)]
        away = np.array([abs(self._xs - self._palms_x(f.time_s)[:, None]).min(0) for f in frames])
        clearest = np.argsort(away, axis=0)[-5:]
        pictures = np.array([frame.sample(self._grid) for frame in frames])
        scene = np.median(np.take_along_axis(pictures, clearest[:, None, :, None], 0), axis=0)
        # Where a hand always is, the keys that are whole octaves away stand in.
        clear = np.take_along_axis(away, clearest, 0)[2] > _HAND_REACH - 1
        shifts = 7 * _KEY_PX * np.array([0, -1, 1, -2, 2])[:, None]
        others = (np.arange(len(clear)) + shifts).clip(0, len(clear) - 1)
        return scene[:, others[clear[others].argmax(0), np.arange(len(clear))]].astype(np.uint8)

    def _picture(self, frame: Frame) -> Image:
        picture, palms_x = frame.sample(self._grid), self._palms_x(frame.time_s)
        own = (self._xs > palms_x.mean()) == (self._moved == RIGHT)
        near = np.abs(self._xs - palms_x[int(self._moved == RIGHT)]) < _HAND_REACH
        change = picture.astype(int) - self._scene
        redder = change[..., 0] - change[..., 1:].min(axis=2) > _REDDER
        unlike = (np.abs(change[..., 1]) > _UNLIKE) & (self._ys[:, None] > KEY_DEPTH)
        skin = picture[..., 0] - picture[..., 1].astype(int) > _SKIN
        hand = (redder | unlike) & skin & own & near
        hand = cv2.medianBlur(hand.astype(np.uint8), 5)[:, self._columns, None]
        rest = np.where(own[:, None], self._scene, picture)
        return np.where(hand, picture[:, self._columns], rest)


def _one_hand_to_a_key(notes: Notes) -> Notes:
    """Leave out the strikes of a key that the other hand has down."""
    rows = np.arange(len(notes))
    rivals = (notes.pitch[:, None] == notes.pitch) & (notes.hand[:, None] != notes.hand)
    down = (rows[:, None] > rows) & (notes.onset[:, None] < notes.offset + _RISE_S)
    return notes[~(rivals & down).any(axis=1)]


def meetings(video: Path, notes: Notes, tracks: Tracks) -> Iterator[MeetingHands]:
    """With each hand on top in turn, about an octave from the other at most."""
    key_x = tracks.calibration.key_x(tracks.sync.seen(notes).pitch)
    left_x, right_x = (key_x[notes.hand == side] for side in (LEFT, RIGHT))
    if min(len(left_x), len(right_x)) < _FEWEST_NOTES:
        return
    if (gap := np.median(right_x) - np.median(left_x)) >= _APART:
        for moved in (LEFT, RIGHT):
            yield MeetingHands(video, notes[notes.hand != ""], tracks, moved, int((gap - 1) // 7))
