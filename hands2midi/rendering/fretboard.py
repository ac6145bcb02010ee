"""A lesson on a fretted instrument: the model hand, as the player sees it in a mirror."""

from collections.abc import Iterator

import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.fingering.fretted.arrangement import Arrangement
from hands2midi.fingering.fretted.poses import Poser
from hands2midi.fingering.fretted.states import TAP
from hands2midi.media.synthesiser import PLUCKED, Tone, synthesise
from hands2midi.rendering.lesson import BACKDROP, SIZE
from hands2midi.simulation.hand_motion import minimum_jerk
from hands2midi.simulation.hand_painting import shade
from hands2midi.simulation.scene import SKIN_TONES
from hands2midi.vision.painting import HAND_COLOURS, draw_label, draw_lines, fill

# The longest that a hand takes from one shape to the next.
_MOVE_S = 0.16
# How high an idle finger hovers.
_LIFT_MM = 13
# The fingerboard beyond the outer strings.
_EDGE_MM = 4.5
# Of the fingers, from the index on.
_WIDTHS_MM = (16, 16.5, 15.5, 13.5)
# The camera is a little toward the bridge, so that what is raised is drawn toward the nut.
_PARALLAX = np.array([-0.12, -0.1])
_CLEAR_OF_NUT_MM = 13
_DOTS = (3, 5, 7, 9, 12, 15, 17, 19)
_LIT = HAND_COLOURS["R"]
_WHITE = (255, 255, 255)


class FretLesson:
    """Pictures of an arrangement. The nut is on the left, and string 1 at the bottom."""

    def __init__(self, arrangement: Arrangement, poser: Poser) -> None:
        self._poser, self._neck, self._notes = poser, poser.neck, arrangement.notes
        self._last = min(max(int(self._notes.fret.max()) + 3, 9), self._neck.last_fret)
        self._first_mm = float(self._neck.wire_mm(0)) - 50
        self._px = min(SIZE[0] / (float(self._neck.wire_mm(self._last)) + 30 - self._first_mm), 3.6)
        self._rows = np.flatnonzero(self._notes.string).tolist()
        self._ornaments = arrangement.ornaments
        self._tones = [self._tone(row) for row in self._rows]
        self.ends_s = max(tone.time_s[-1] for tone in self._tones)
        self._times_s, self._wrists, self._tips = self._key_poses(arrangement)
        self._board = self._empty_board()

    def sound(self, duration_s: float) -> Iterator[Floats]:
        return synthesise(self._tones, PLUCKED, duration_s=duration_s)

    def _tone(self, row: int) -> Tone:
        notes, (kind, semitones) = self._notes, self._ornaments.get(row, ("", 0))
        time_s = np.linspace(notes.onset[row], notes.offset[row], 40 if kind else 2)
        wobble = 0.3 * (kind == "vibrato") * np.sin(35 * (time_s - time_s[0]))
        pitch = notes.pitch[row] + semitones * self._gone(row, time_s) + wobble
        return Tone(tuple(time_s), tuple(pitch), int(notes.velocity[row]))

    def _gone(self, row: int, time_s: Floats | float) -> Floats:
        """How much of a note's bend or slide is done."""
        length_s = max(self._notes.offset[row] - self._notes.onset[row], 1e-3)
        return minimum_jerk(np.asarray(2 * (time_s - self._notes.onset[row]) / length_s - 0.3))

    def _key_poses(self, arrangement: Arrangement) -> tuple[Floats, Floats, Floats]:
        """For each step: its time, the wrist, and where each fingertip is or hovers."""
        poser, each = self._poser, np.arange(4)
        nut_mm, wrists, tips = float(self._neck.wire_mm(0)), [], []
        for step, state in zip(arrangement.steps, arrangement.path, strict=True):
            states = step.states
            wrist = states.wrist[state]
            if np.isnan(wrist[0]):
                wrist = np.array(
                    [float(self._neck.wire_mm(states.position[state] / 2)) - 8, -34, 0, 6]
                )
            # The search may put the wrist beyond the nut, where a player would not hold it.
            wrist = np.append(max(wrist[0], nut_mm + _CLEAR_OF_NUT_MM), wrist[1:])
            own = states.fingers[state] == each[:, None] + 1
            string, fret = (
                (own * np.arange(own.shape[1])).max(1),
                (own * states.frets[state]).max(1),
            )
            x, y = poser.tip(each, wrist, string, fret)
            down = own.any(1)
            idle_y = poser.hand.knuckle(each, wrist)[1] + 0.58 * poser.hand.lengths_mm
            x = np.where(down, x, poser.hand.easy_x(each, wrist, idle_y))
            for finger in np.flatnonzero(down):
                least = x[finger] + 1.5 * poser.hand.tip_width_mm * (each - finger)
                clear = np.where(each > finger, np.maximum(x, least), np.minimum(x, least))
                x = np.where(down, x, clear)
            x = np.maximum(x, nut_mm + _CLEAR_OF_NUT_MM * (1 + each * ~down))
            wrists.append(wrist)
            tips.append(np.column_stack([x, np.where(down, y, idle_y), _LIFT_MM * ~down]))
        return (
            np.array([step.time_s for step in arrangement.steps]),
            np.array(wrists),
            np.array(tips),
        )

    def _pixels(self, places: Floats) -> Floats:
        flat = places[..., :2] + (places[..., 2:] * _PARALLAX if places.shape[-1] > 2 else 0)
        return np.asarray([0, 320] + (flat - [self._first_mm, 0]) * [self._px, -self._px])

    def _string(self, string: float, *along_mm: float, edge_mm: float = 0) -> Floats:
        across = self._neck.across_mm(string, along_mm) + edge_mm
        return self._pixels(np.column_stack([along_mm, across]))

    def _empty_board(self) -> Image:
        image, neck = np.full((SIZE[1], SIZE[0], 3), BACKDROP, np.uint8), self._neck
        top, wires = len(neck.tuning) - 1, neck.wire_mm(np.arange(neck.last_fret + 1)).tolist()
        ends = (self._first_mm, neck.scale_mm)
        near, far = (
            self._string(0, *ends, edge_mm=-_EDGE_MM),
            self._string(top, *ends, edge_mm=_EDGE_MM),
        )
        fill(image, np.vstack([near, far[::-1]]), (70, 46, 34))
        for fret, x in enumerate(wires):
            wire = np.vstack(
                [self._string(0, x, edge_mm=-_EDGE_MM), self._string(top, x, edge_mm=_EDGE_MM)]
            )
            draw_lines(
                image, [wire], (170, 168, 160) if fret else _WHITE, self._px * (1.4 if fret else 4)
            )
            if fret:
                middle = (x + wires[fret - 1]) / 2
                draw_label(image, str(fret), self._string(top, middle, edge_mm=14)[0], 20, _WHITE)
                if fret + neck.capo in _DOTS:
                    draw_lines(
                        image,
                        [self._string(top / 2, middle, middle)],
                        (150, 140, 125),
                        5 * self._px,
                    )
        for string, pitch in enumerate(neck.tuning):
            gauge = 1 + max(64 - pitch, 0) / 10
            draw_lines(image, [self._string(string, *ends)], (215, 210, 195), gauge)
        return image

    def _pose(self, time_s: float) -> tuple[Floats, Floats]:
        after = min(int(self._times_s.searchsorted(time_s)), len(self._times_s) - 1)
        before = max(after - 1, 0)
        takes_s = min(_MOVE_S, 0.7 * (self._times_s[after] - self._times_s[before])) + 1e-6
        done = minimum_jerk(np.asarray(1 - (self._times_s[after] - time_s) / takes_s))
        wrist, tips = (
            p[before] + done * (p[after] - p[before]) for p in (self._wrists, self._tips)
        )
        moved = np.linalg.norm(self._tips[after] - self._tips[before], axis=1)
        tips[:, 2] += 4 * done * (1 - done) * moved.clip(0, _LIFT_MM / 2)
        return wrist, tips

    def picture(self, time_s: float) -> Image:
        """The frame at a moment."""
        image, notes = self._board.copy(), self._notes
        wrist, tips = self._pose(time_s)
        labels = []
        for row in np.flatnonzero(
            (notes.onset <= time_s) & (time_s < notes.offset) & (notes.string > 0)
        ):
            string, fret, finger = notes.string[row] - 1, notes.fret[row], notes.finger[row]
            kind, semitones = self._ornaments.get(int(row), ("", 0))
            gone = semitones * float(self._gone(int(row), time_s))
            x, struck_x = self._neck.wire_mm([fret + gone * (kind == "slide"), fret]).tolist()
            push = 4 * gone * (kind == "bend") + 1.5 * (kind == "vibrato") * np.sin(35 * time_s)
            start = self._string(string, x, edge_mm=push)
            draw_lines(
                image, [np.vstack([start, self._string(string, self._neck.scale_mm)])], _LIT, 4
            )
            if 0 < finger < TAP:
                tips[finger - 1, :2] += x - struck_x, push
                wrist[0] += x - struck_x
            labels.append(("T" if finger == TAP else str(finger), start[0] - [7 * self._px, 0]))
        self._paint_hand(image, wrist, tips)
        for text, place in labels:
            draw_label(image, text, place, 18, _WHITE)
        return image

    def _paint_hand(self, image: Image, wrist: Floats, tips: Floats) -> None:
        hand, skin = self._poser.hand, SKIN_TONES["medium"]
        joints, unit = self._pixels(hand.joints(wrist, tips)), self._px * hand.size
        heel = joints[:, 0].mean(0) + unit * np.array([-6, 52])
        palm = np.vstack([joints[:, 0], heel + unit * np.array([[20, 0], [-20, 0]])])
        arm = np.array([heel, heel + unit * np.array([-25, 150])])
        for girth, light in ((1, 0.55), (0.85, 0.78), (0.6, 0.9)):
            draw_lines(image, [arm], shade(skin, light), unit * (40 + 16 * girth))
            draw_lines(image, [palm], shade(skin, light), 20 * unit * girth, closed=True)
            for finger in hand.fingers:
                width = _WIDTHS_MM[finger] * unit * girth
                draw_lines(image, [joints[finger]], shade(skin, light), width)
        fill(image, palm, shade(skin, 0.9))
        nails = [joints[finger, [3, 3]] for finger in hand.fingers]
        draw_lines(image, nails, (225, 185, 170), 8 * unit)
