"""A piano lesson: notes fall onto the keys, and two hands play them."""

import numpy as np

from hands2midi.arrays import Image
from hands2midi.media.synthesiser import PIANO, tones_of
from hands2midi.notes import Notes
from hands2midi.simulation.scene import MARGIN_KEYS, SKIN_TONES, Scene
from hands2midi.vision.keyboard.geometry import KEY_DEPTH, is_black, key_centre, white_pitch
from hands2midi.vision.painting import HAND_COLOURS, draw_label, fill

SIZE = (1280, 720)
_FEWEST_WHITE_KEYS = 36
_KEYS_AT_PX = 300
_FALL_PX_PER_S = 130
BACKDROP = (22, 22, 26)
_WHITE = (255, 255, 255)


class PianoLesson:
    """Pictures of notes that have hands and fingers."""

    def __init__(self, notes: Notes) -> None:
        low, high = key_centre(np.array([notes.pitch.min(), notes.pitch.max()])).tolist()
        spare = max(_FEWEST_WHITE_KEYS - (high - low), 4) / 2
        first, last = int(max(low - spare, 0)), int(min(high + spare, 74))
        keys = int(white_pitch(first)), int(white_pitch(last))
        self._key_px = SIZE[0] // (last - first + 1 + 2)
        self._scene = Scene(notes, keys, key_px=self._key_px, skin=SKIN_TONES["medium"], lit=True)
        self._notes, self.timbre, self.tones = notes, PIANO, tones_of(notes)
        back = self._scene.keyboard.projection.to_pixels([[0.0, 0.0]])[0]
        width = (last - first + 1 + 2 * MARGIN_KEYS) * self._key_px
        self._top, self._left = round(back[1]) - 3, (width - SIZE[0]) // 2
        self._x = back[0] - self._left + self._key_px * self._scene.keyboard.key_x(notes.pitch)

    def picture(self, time_s: float) -> Image:
        """The frame at a moment."""
        image = np.empty((SIZE[1], SIZE[0], 3), np.uint8)
        image[:] = np.full((SIZE[0], 3), BACKDROP, np.uint8)
        notes, size = self._notes, 0.62 * self._key_px
        foot, head = (
            _KEYS_AT_PX - (t - time_s) * _FALL_PX_PER_S for t in (notes.onset, notes.offset)
        )
        falling = np.flatnonzero((foot > 0) & (head < _KEYS_AT_PX) & (notes.hand != ""))
        for row in falling:
            half = self._key_px * (0.28 if is_black(notes.pitch[row]) else 0.42)
            x, top = self._x[row], max(min(head[row] + 2, foot[row] - 4), -1)
            outline = [
                [x - half, top],
                [x + half, top],
                [x + half, foot[row]],
                [x - half, foot[row]],
            ]
            fill(image, np.array(outline), HAND_COLOURS[notes.hand[row]])
        scene = self._scene.paint(time_s)[self._top :, max(self._left, 0) :]
        scene = scene[: SIZE[1] - _KEYS_AT_PX, : SIZE[0]]
        margin = max(-self._left, 0)
        image[_KEYS_AT_PX:] = np.full((SIZE[0], 3), BACKDROP, np.uint8)
        image[_KEYS_AT_PX : _KEYS_AT_PX + len(scene), margin : margin + scene.shape[1]] = scene
        for row in falling[notes.finger[falling] > 0]:
            y = min(foot[row] - size, _KEYS_AT_PX + 0.15 * KEY_DEPTH * self._key_px)
            draw_label(image, str(notes.finger[row]), np.array([self._x[row], y]), size, _WHITE)
        return image
