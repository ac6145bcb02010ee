"""Put a film's frames together."""

from collections.abc import Iterator

import numpy as np

from hands2midi.arrays import Image
from hands2midi.media.frame import Frame
from hands2midi.media.video import Video
from hands2midi.rendering.compositing import NIGHT, shine, tinted
from hands2midi.rendering.falling_notes import FallingNotes
from hands2midi.rendering.film.footage import Straightened, draw_as_filmed
from hands2midi.rendering.film.key_glow import KeyGlow
from hands2midi.rendering.film.layout import Layout
from hands2midi.rendering.film.steadying import Steadier
from hands2midi.rendering.film.title import Title
from hands2midi.rendering.playing import Playing
from hands2midi.rendering.score_strip import ScoreStrip
from hands2midi.vision.keyboard.calibration import Calibration

# A note takes about this long to fall, unless that would be outside these speeds.
_FALL_S = 2.6
_PX_PER_S = (180, 330)
# The line of light on which the notes land.
_LINE = (150, 165, 215)
_LINE_PX = 24


class Picture:
    """Frames must be asked for in order, as the camera is followed from each to the next."""

    def __init__(
        self,
        layout: Layout,
        playing: Playing,
        seen: Calibration,
        video: Video,
        *,
        fps: float,
        strip: ScoreStrip | None,
        title: Title | None,
    ) -> None:
        self._layout, self._strip, self._title, self._fps = layout, strip, title, fps
        row, roll, keys = layout.row, layout.roll, layout.keys
        self._roll = FallingNotes(
            playing,
            row.x_px(playing.notes.pitch),
            row.octaves_px,
            key_px=row.key_px,
            width_px=row.width_px,
            height_px=roll.height,
            px_per_s=round(np.clip(roll.height / _FALL_S, *_PX_PER_S) / fps) * fps,
        )
        self._glow = KeyGlow(row, playing)
        self._footage = None
        if not layout.as_filmed:
            self._footage = Straightened(Steadier(seen, video.stills), row, keys[2:])
        self._drawn = row.drawn(keys.height)
        self._dark = np.full((*layout.size[::-1], 3), NIGHT, np.uint8)
        above = np.arange(_LINE_PX, 0, -1)[:, None] - 1
        light = 0.2 * np.exp(-above / 7) + 0.6 * np.exp(-above / 1.2)
        self._line = tinted(np.tile(light, roll.width), _LINE)

    def at(self, time_s: float, frame: Frame) -> Image:
        """The film at a moment, at which the camera saw `frame`."""
        layout, image = self._layout, np.empty_like(self._dark)
        time_s += 0.5 / self._fps  # A note lands in the frame nearest to it, not in the one after.
        left_px, keys = layout.left_px(time_s), layout.keys.of(image)
        foot = layout.keys.y + layout.keys.height
        image[foot:] = self._dark[foot:]
        if self._footage:
            self._footage.draw(keys, frame, left_px)
        else:
            keys[:] = self._drawn[:, left_px : left_px + keys.shape[1]]
        if layout.as_filmed:
            draw_as_filmed(layout.as_filmed.of(image), frame)
        self._glow.draw(keys, time_s, left_px)
        self._roll.draw(layout.roll.of(image), time_s, left_px)
        if self._title:
            self._title.draw(layout.roll.of(image), time_s)
        stage = layout.roll._replace(height=foot - layout.roll.y).of(image)
        shine(stage, self._line, 0, layout.roll.height - _LINE_PX)
        self._roll.flare(stage, time_s, layout.roll.height, left_px)
        if self._strip:
            self._strip.draw(layout.strip.of(image), time_s)
        return image


def nearest_frames(video: Video, start_s: float, step_s: float, count: int) -> Iterator[Frame]:
    """The frame nearest to each of `count` moments. The last one stays if the video runs out."""

    def needed(time_s: float) -> bool:
        apart_s = (time_s - start_s + step_s / 2) % step_s - step_s / 2
        return abs(apart_s) < 0.75 / video.fps

    shown = video.frame_at(start_s)
    frames = video.frames(shown.time_s, needed=needed)
    coming = next(frames, None)
    for number in range(count):
        time_s = start_s + number * step_s
        while coming is not None and coming.time_s + shown.time_s < 2 * time_s + 1e-6:
            shown, coming = coming, next(frames, None)
        yield shown
