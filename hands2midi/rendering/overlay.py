"""The video with what was found drawn on it, for checking by eye."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from hands2midi.arrays import Bools, Floats, Image
from hands2midi.media.encoding import SOUND_HZ, write_video
from hands2midi.media.frame import Frame
from hands2midi.media.video import Video
from hands2midi.notes import LEFT, RIGHT, Notes
from hands2midi.progress import Progress
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.following import Follower
from hands2midi.vision.keyboard.geometry import KEY_DEPTH
from hands2midi.vision.painting import KeyPainter
from hands2midi.vision.sync.clock import Sync
from hands2midi.vision.tracking.hand_crops import Aim, View
from hands2midi.vision.tracking.landmarks import Sighting
from hands2midi.vision.tracking.network import HandNetwork
from hands2midi.vision.tracking.tracks import Tracks

_LONGEST_PX = 1280
# A staccato note stays lit this long, so that it is in at least one frame.
_SHORTEST_LIT_S = 0.08
# In key widths: what a straightened picture shows behind the keys, where a black key's label
# stands furthest out, and in front of them.
_BEHIND = 2.6
_IN_FRONT = 5.0


def sounding(notes: Notes, sync: Sync, video_s: float) -> Bools:
    """Which notes are lit at a moment of the video."""
    onset_s, video_s = sync.to_video(notes.onset), video_s + 1e-6
    until_s = np.maximum(sync.to_video(notes.offset), onset_s + _SHORTEST_LIT_S)
    return np.asarray(sync.filmed(notes.onset) & (onset_s <= video_s) & (video_s < until_s))


def lit_keys(notes: Notes, sync: Sync, video_s: float) -> list[tuple[int, str, int]]:
    """The key seen, the hand and the finger of each note that is lit."""
    lit = sounding(notes, sync, video_s)
    columns = notes.pitch + sync.transpose_at(notes.onset), notes.hand, notes.finger
    return list(zip(*(column[lit].tolist() for column in columns), strict=True))


def _sharpened(points: Floats, view: View, network: HandNetwork) -> Floats:
    """Tracks hold a few frames a second; one more look puts the fingers where they are in this."""
    expected = Sighting(points, 1, 0)
    seen = view.look(network, Aim.at(expected))
    same = seen.distance(expected) < 2.5 and seen.thumb_side * expected.thumb_side > 0
    return seen.points if same and seen.presence > 0.7 else points


def _straightened(
    frame: Frame, calibration: Calibration, span: tuple[float, float], width_px: int
) -> tuple[Image, Calibration]:
    """The keys and the hands from above, low keys on the left, and where the keys are in that."""
    origin, scale = np.array([span[0], -_BEHIND]), width_px / (span[1] - span[0])
    size = width_px, round(scale * (_BEHIND + KEY_DEPTH + _IN_FRONT))
    xs, ys = (start + np.arange(count) / scale for start, count in zip(origin, size, strict=True))
    whole = frame.rgb()
    image = calibration.resized((whole.shape[1], whole.shape[0])).projection.rectify(whole, xs, ys)
    corners = (calibration.outline - origin) * scale
    return image, replace(calibration, corners=corners, image_size=size, lens=0.0)


class Overlay:
    """Draws key contours, sounding keys and both hands, and follows a camera that is bumped."""

    def __init__(self, tracks: Tracks, longest_px: int = _LONGEST_PX) -> None:
        self._tracks, self._longest_px = tracks, longest_px
        self._follower, self._network = Follower(tracks.calibration), HandNetwork("lite")
        self._painter: KeyPainter | None = None

    def drawn(
        self, frame: Frame, notes: Notes, straight: tuple[float, float] | None = None
    ) -> Image:
        """With `straight`, the keys between those two places are shown as the player sees them."""
        image, follower, tracks = frame.rgb(longest=self._longest_px), self._follower, self._tracks
        fitted = follower.calibration
        if follower.follow(frame) is not fitted or self._painter is None:
            self._painter = KeyPainter(
                follower.calibration.resized((image.shape[1], image.shape[0]))
            )
        painter = self._painter
        if straight is not None:
            image, level = _straightened(frame, follower.calibration, straight, self._longest_px)
            painter = KeyPainter(level)
        painter.outline(image)
        painter.light(image, lit_keys(notes, tracks.sync, frame.time_s))
        for side, track in ((LEFT, tracks.left), (RIGHT, tracks.right)):
            if (points := track.at(frame.time_s, within_s=0.4)) is not None:
                view = View(frame, follower.calibration, follower.probe.white(frame))
                painter.hand(image, _sharpened(points, view, self._network), side)
        return image


def overlay_frames(
    video: Video, notes: Notes, tracks: Tracks, progress: Progress
) -> Iterator[tuple[float, Image]]:
    """Yield every frame, drawn on."""
    overlay = Overlay(tracks)
    for frame in video.frames():
        progress("Drawing the overlay", min(frame.time_s / video.duration_s, 1))
        yield frame.time_s, overlay.drawn(frame, notes)


def write_overlay(
    path: Path, video: Video, notes: Notes, tracks: Tracks, progress: Progress
) -> None:
    """Encode the overlay, with the video's own sound."""
    sound = video.sound(rate_hz=SOUND_HZ, channels=2)
    frames = overlay_frames(video, notes, tracks, progress)
    write_video(path, frames, fps=video.fps, sound=sound if video.has_sound else None)
