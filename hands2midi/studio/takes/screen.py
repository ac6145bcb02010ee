"""The video as the page sees it: frames with keys and hands drawn on, so that any codec shows."""

import io
import threading
from collections.abc import Iterator

import PIL.Image

from hands2midi.media.frame import Frame
from hands2midi.media.video import Video
from hands2midi.notes import Notes
from hands2midi.rendering.overlay import Overlay
from hands2midi.vision.tracking.tracks import Tracks

_LONGEST_PX = 960
# Up to here, decoding on is quicker than seeking.
_AHEAD_S = 2.0
# White keys on either side of the one that is shown enlarged.
_NEAR_KEYS = 11


class Screen:
    """Keeps its place in the video, so that playing does not seek."""

    def __init__(self, video: Video, tracks: Tracks) -> None:
        self._video, self._sync, self._overlay = video, tracks.sync, Overlay(tracks, _LONGEST_PX)
        self._tracks = tracks
        self._shown: Frame | None = None
        self._coming: Iterator[Frame] = iter(())
        self._lock = threading.Lock()

    def _span(self, view: str, pitch: int) -> tuple[float, float] | None:
        calibration = self._tracks.calibration
        if view == "near":
            middle = float(calibration.key_x(pitch + self._sync.transpose))
            return middle - _NEAR_KEYS, middle + _NEAR_KEYS
        return (-1, calibration.width + 1) if view == "straight" else None

    def jpeg(self, midi_s: float, notes: Notes, view: str, pitch: int) -> bytes:
        """The frame at a moment of the notes: as "filmed", "straight", or "near" a key."""
        time_s = min(max(float(self._sync.to_video(midi_s)), 0), self._video.duration_s)
        half_s = 0.5 / self._video.fps
        with self._lock:
            if not self._shown or not -2 * half_s <= time_s - self._shown.time_s < _AHEAD_S:
                self._shown = self._video.frame_at(time_s + half_s)
                self._coming = self._video.frames(self._shown.time_s + half_s)
            while self._shown.time_s < time_s - half_s and (frame := next(self._coming, None)):
                self._shown = frame
            image = self._overlay.drawn(self._shown, notes, self._span(view, pitch))
        out = io.BytesIO()
        PIL.Image.fromarray(image).save(out, "JPEG", quality=82)
        return out.getvalue()
