"""A piano lesson: notes fall onto the keys, and two hands play them."""

from collections.abc import Iterator

import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.media.piano_tone import piano_tone
from hands2midi.rendering.falling_notes import FallingNotes
from hands2midi.rendering.playing import Playing
from hands2midi.rendering.score_strip import ScoreStrip
from hands2midi.simulation.scene import MARGIN_KEYS, SKIN_TONES, Scene
from hands2midi.vision.keyboard.geometry import key_centre, white_pitch

SIZE = (1280, 720)
# A score makes the picture taller by this strip.
STRIP_SIZE = (1280, 200)
_FEWEST_WHITE_KEYS = 36
_KEYS_AT_PX = 300
# A whole number of pixels a frame, in a video and in a GIF.
_FALL_PX_PER_S = 180
BACKDROP = (22, 22, 26)


class PianoLesson:
    """Pictures of notes that have hands and fingers."""

    def __init__(self, playing: Playing, strip: ScoreStrip | None) -> None:
        notes, self._playing, self._strip = playing.notes, playing, strip
        low, high = key_centre(np.array([notes.pitch.min(), notes.pitch.max()])).tolist()
        spare = max(_FEWEST_WHITE_KEYS - (high - low), 4) / 2
        first, last = int(max(low - spare, 0)), int(min(high + spare, 74))
        keys = int(white_pitch(first)), int(white_pitch(last))
        key_px = SIZE[0] // (last - first + 1 + 2)
        self._scene = Scene(notes, keys, key_px=key_px, skin=SKIN_TONES["medium"], lit=True)
        keyboard = self._scene.keyboard
        back = keyboard.projection.to_pixels([[0.0, 0.0]])[0]
        width = (last - first + 1 + 2 * MARGIN_KEYS) * key_px
        self._top, self._left = round(back[1]) - 3, (width - SIZE[0]) // 2
        start_px = back[0] + 0.5 - self._left
        self._roll = FallingNotes(
            playing,
            start_px + key_px * keyboard.key_x(notes.pitch),
            start_px + key_px * (keyboard.key_x(np.arange(0, 128, 12)) - 0.5),
            key_px=key_px,
            width_px=SIZE[0],
            height_px=_KEYS_AT_PX,
            px_per_s=_FALL_PX_PER_S,
        )
        self.ends_s = float(notes.offset.max())

    def sound(self, duration_s: float) -> Iterator[Floats]:
        ringing = self._playing.notes.with_columns(offset=self._playing.damped_s)
        return piano_tone(ringing, duration_s=duration_s)

    def picture(self, time_s: float) -> Image:
        """The frame at a moment."""
        above = STRIP_SIZE[1] if self._strip else 0
        image = np.empty((above + SIZE[1], SIZE[0], 3), np.uint8)
        stage, keys = image[above:], image[above + _KEYS_AT_PX :]
        scene = self._scene.paint(time_s)[self._top :, max(self._left, 0) :][: len(keys), : SIZE[0]]
        margin = max(-self._left, 0)
        keys[:] = np.full((SIZE[0], 3), BACKDROP, np.uint8)
        keys[: len(scene), margin : margin + scene.shape[1]] = scene
        self._roll.draw(stage[:_KEYS_AT_PX], time_s)
        self._roll.flare(stage, time_s, _KEYS_AT_PX)
        if self._strip:
            self._strip.draw(image[:above], time_s)
        return image
