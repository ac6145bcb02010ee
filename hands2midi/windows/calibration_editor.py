"""What keys and drags do to a calibration, with no window in sight."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.errors import OutputError
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.detection import find_keyboard
from hands2midi.vision.keyboard.geometry import KEY_DEPTH
from hands2midi.windows import calibration_edits as edits
from hands2midi.windows.history import UNSAVED, History

CORNERS = ("low back corner", "high back corner", "high front corner", "low front corner")
BLACK = "black-key depth"
WHITE = "white-key depth"
HANDS = "hand area"
EDGE = "key edge"
HELP = (
    "Drag a dot or a key edge, or pick and move with the arrows:  1-4 corner   B black depth   "
    "W white depth   H hand area   , . key edge   F fine/coarse",
    "R keyboard size   5 6 lowest key   7 8 highest key   C then click (or C again): middle C   "
    "T turn round   M mirror   A find automatically",
    "[ ] or the bar: other frame   X then drag: crop   Z crop to the keys / uncrop   "
    "U undo   S save   Q quit",
)
_PICKS = {**dict(zip("1234", CORNERS, strict=True)), "b": BLACK, "w": WHITE, "h": HANDS}
_ARROWS = {"left": (-1, 0), "right": (1, 0), "up": (0, -1), "down": (0, 1)}
_END_STEPS = {"5": (-1, 0), "6": (1, 0), "7": (0, -1), "8": (0, 1)}
_EDITS = {"r": edits.next_standard_range, "t": edits.turned, "m": edits.mirrored}
_DEPTHS = {BLACK: edits.set_black_depth, WHITE: edits.set_white_depth, HANDS: edits.set_hand_area}


@dataclass(frozen=True, slots=True, eq=False)
class Draft:
    """A calibration, and the two corners of the part of the picture that is shown and searched."""

    calibration: Calibration
    crop: Floats


class CalibrationEditor:
    """Places are pixels of the picture, except where they are said to be keyboard units."""

    def __init__(self, start: Calibration, picture: Image, save: Callable[[Calibration], None]):
        self.picture = picture
        self._whole = np.array([[0, 0], start.image_size], float)
        self.history = History(Draft(start, self._whole))
        self.picked, self.edge = CORNERS[0], start.width // 2
        self.awaiting = ""  # The key, "c" or "x", whose click or drag is to come.
        self.crop_from: Floats | None = None
        self.status = "Check that the contours lie on the keys, then press S."
        self.done = False
        self._save, self._step_px = save, 1
        self._dragging = self._dragged = False

    @property
    def calibration(self) -> Calibration:
        return self.history.now.calibration

    def _change(self, calibration: Calibration, *, continuing: bool = False) -> None:
        self.history.change(
            replace(self.history.now, calibration=calibration), continuing=continuing
        )

    def handles(self) -> dict[str, Floats]:
        """Where each thing that can be picked is, in keyboard units."""
        keys = self.calibration
        self.edge = min(self.edge, keys.width - 1)
        depths = {
            BLACK: keys.black_depth * KEY_DEPTH,
            WHITE: KEY_DEPTH,
            HANDS: KEY_DEPTH + keys.hand_area,
        }
        return {
            **dict(zip(CORNERS, keys.outline, strict=True)),
            **{name: np.array([keys.width / 4 + 0.5, y]) for name, y in depths.items()},
            EDGE: np.array([edits.edge_places(keys)[self.edge], 0.85 * KEY_DEPTH]),
        }

    def press_key(self, key: str) -> None:
        awaited, self.awaiting = self.awaiting, ""
        self.status = ""
        if key in _PICKS:
            self.picked = _PICKS[key]
        elif key in (",", "."):
            step = (self.picked == EDGE) * (1 if key == "." else -1)
            self.picked, self.edge = (
                EDGE,
                int(np.clip(self.edge + step, 1, self.calibration.width - 1)),
            )
        elif key in _ARROWS:
            pixel = self.calibration.projection.to_pixels(self.handles()[self.picked])
            self._move_picked(pixel + self._step_px * np.array(_ARROWS[key]))
        elif key in _END_STEPS:
            self._change(edits.step_ends(self.calibration, *_END_STEPS[key]))
        elif key in _EDITS:
            self._change(_EDITS[key](self.calibration))
        elif key == "c" and awaited == "c":
            self._change(edits.set_middle_c(self.calibration, self.handles()[EDGE][0] + 0.5))
        else:
            self.status = self._command(key)

    def _command(self, key: str) -> str:
        match key:
            case "c":
                self.awaiting, self.picked = key, EDGE
                return "Click middle C, or press C again for the key just above the picked edge."
            case "x":
                self.awaiting = key
                return "Drag a rectangle round the part to keep."
            case "z":
                self._toggle_crop()
            case "f":
                self._step_px = 11 - self._step_px
                return f"An arrow key moves by {self._step_px} px."
            case "a":
                return self._find()
            case "u":
                return self.history.undo()
            case "s":
                try:
                    self._save(self.calibration)
                except OutputError as error:
                    return str(error)
                self.history.saved = self.history.now
                return "Saved. Press Q to quit."
            case "q":
                self.done = self.history.may_quit()
                return UNSAVED
        return ""

    def _crop(self, pixels: Floats) -> None:
        crop = np.array([pixels.min(axis=0), pixels.max(axis=0)]).clip(*self._whole).round()
        if np.ptp(crop, axis=0).min() >= 16:
            self.history.change(replace(self.history.now, crop=crop))

    def _toggle_crop(self) -> None:
        keys = self.calibration
        around = keys.outline + np.array(
            [[-2, -2], [2, -2], [2, keys.hand_area], [-2, keys.hand_area]]
        )
        cropped = not np.array_equal(self.history.now.crop, self._whole)
        self._crop(self._whole if cropped else keys.projection.to_pixels(around))

    def _find(self) -> str:
        (left, top), (right, bottom) = self.history.now.crop.astype(int)
        found = find_keyboard(self.picture[top:bottom, left:right])
        if found is None:
            return "No keyboard was found here. Try another frame, or drag the corners."
        corners = found.corners + np.array([left, top])
        self._change(replace(found, corners=corners, image_size=self.calibration.image_size))
        return "Found the keyboard."

    def _move_picked(self, pixel: Floats, *, continuing: bool = False) -> None:
        keys = self.calibration
        x, y = keys.projection.to_plane(pixel)
        if self.picked in CORNERS:
            keys = edits.move_corner(keys, CORNERS.index(self.picked), pixel)
        elif self.picked == EDGE:
            keys = edits.move_edge(keys, self.edge, x)
        else:
            keys = _DEPTHS[self.picked](keys, y)
        self._change(keys, continuing=continuing)

    def press(self, pixel: Floats, *, reach_px: float) -> None:
        """Pick what is under the pointer, or take the click that is awaited."""
        awaited, self.awaiting, self.status = self.awaiting, "", ""
        projection = self.calibration.projection
        x, y = projection.to_plane(pixel)
        if awaited == "x":
            self.crop_from = pixel
        elif awaited == "c":
            self._change(edits.set_middle_c(self.calibration, x))
        else:
            apart = {
                n: np.hypot(*projection.to_pixels(p) - pixel) for n, p in self.handles().items()
            }
            nearest = min(apart, key=apart.__getitem__)
            edges = edits.edge_places(self.calibration)[1:-1]
            self._dragging, self._dragged = True, False
            if apart[nearest] <= reach_px:
                self.picked = nearest
            elif 0 < y < KEY_DEPTH and np.abs(edges - x).min() <= 0.5:
                self.picked, self.edge = EDGE, 1 + int(np.abs(edges - x).argmin())
            else:
                self._dragging = False

    def drag(self, pixel: Floats) -> None:
        if self._dragging:
            self._move_picked(pixel, continuing=self._dragged)
            self._dragged = True

    def release(self, pixel: Floats) -> None:
        if self.crop_from is not None:
            self._crop(np.array([self.crop_from, pixel]))
        self.crop_from, self._dragging = None, False
