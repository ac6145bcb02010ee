"""Where the score, the notes, the keys and the footage lie in a film's frame."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.notes import Notes
from hands2midi.rendering.film import panning
from hands2midi.rendering.film.keys import KeyRow, widened
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.geometry import KEY_DEPTH
from hands2midi.vision.tracking.landmarks import WRIST
from hands2midi.vision.tracking.tracks import Tracks

type Shape = Literal["wide", "tall"]
SIZES = {"wide": (1920, 1080), "tall": (1080, 1920)}
_STRIP_PX = {"wide": 260, "tall": 330}
# Phones put their captions and buttons over the foot of a tall film.
_CAPTIONS_PX = 200
# The footage takes up to this share of the height that the score leaves.
_USUAL_FOOTAGE = 0.45
# To show the wrists it may take this much, and then the keys are made smaller.
_MOST_FOOTAGE = 0.55
# In white keys: how much of the arms is shown beyond the wrists, at least and if there is room.
_PAST_WRISTS = 1.5
_ARMS = {"wide": 4.0, "tall": 9.0}
# A view from one end takes this share of a wide film's width, or at most of a tall one's height.
_BESIDE = 0.56
_ABOVE = 0.42


class Box(NamedTuple):
    x: int
    y: int
    width: int
    height: int

    def of(self, image: Image) -> Image:
        return image[self.y : self.y + self.height, self.x : self.x + self.width]


@dataclass(frozen=True, slots=True)
class Layout:
    """`keys` shows straightened footage, unless that is `as_filmed` in a box of its own.

    `roll` and `keys` show `row`, from the column that `pan_px` has for each step of time.
    """

    size: tuple[int, int]
    strip: Box
    roll: Box
    keys: Box
    as_filmed: Box | None
    row: KeyRow
    pan_px: Floats

    def left_px(self, time_s: float) -> int:
        step = time_s / panning.STEP_S
        return round(float(np.interp(step, np.arange(len(self.pan_px)), self.pan_px)))


def lay_out(
    shape: Shape, tracks: Tracks, notes: Notes, duration_s: float, *, score: bool
) -> Layout:
    """`notes` are those that the film shows, on its clock."""
    size, seen = SIZES[shape], tracks.calibration
    strip = Box(0, 0, size[0], _STRIP_PX[shape] * score)
    stage = Box(0, strip.height, size[0], size[1] - strip.height - _CAPTIONS_PX * (shape == "tall"))
    as_filmed = None
    if seen.camera is not None:
        as_filmed, stage = _shared(stage, shape, seen.image_size)
        seen = Calibration(seen.corners, seen.lowest_key, seen.highest_key, seen.image_size)
    keys = widened(seen, notes.pitch)
    low, high = panning.in_use(notes.onset, keys.key_x(notes.pitch), duration_s)
    span = float(keys.width)
    if as_filmed and shape == "wide":  # Drawn keys have no reason to move.
        low, high = np.full_like(low, low.min()), np.full_like(high, high.max())
    if as_filmed or shape == "tall":
        span = panning.narrowest(low, high, span)
    least, wanted, filmed = (KEY_DEPTH + 0.6,) * 3 if as_filmed else _depths(tracks, _ARMS[shape])
    key_px = min(stage.width / span, _MOST_FOOTAGE * stage.height / least)
    row = KeyRow.centred(keys, key_px, stage.width)
    depth_px = round(min(wanted * key_px, max(least * key_px, _USUAL_FOOTAGE * stage.height)))
    roll = stage._replace(height=stage.height - depth_px)
    pan_px: Floats = np.zeros(1)
    if row.width_px > stage.width:
        edges = panning.left_edges(low, high, stage.width / key_px, keys.width)
        pan_px = (edges * key_px).clip(0, row.width_px - stage.width)
    if shape == "tall" and not as_filmed:  # The arms may go on under the captions.
        depth_px = max(depth_px, min(depth_px + _CAPTIONS_PX, round(filmed * key_px)))
    below = stage._replace(y=roll.y + roll.height, height=depth_px)
    return Layout(size, strip, roll, below, as_filmed, row, pan_px)


def _shared(stage: Box, shape: Shape, picture: tuple[int, int]) -> tuple[Box, Box]:
    """A box for footage that is not straightened, and what is left for the notes."""
    if shape == "wide":
        width = round(min(_BESIDE * stage.width, stage.height * picture[0] / picture[1]))
        return stage._replace(width=width), stage._replace(x=width, width=stage.width - width)
    height = round(min(_ABOVE * stage.height, stage.width * picture[1] / picture[0]))
    rest = stage._replace(y=stage.y + height, height=stage.height - height)
    return stage._replace(height=height), rest


def _depths(tracks: Tracks, arms: float) -> tuple[float, float, float]:
    """In white keys from their backs: what shows the wrists, what looks best, what was filmed."""
    seen = tracks.calibration
    ys = np.arange(KEY_DEPTH, KEY_DEPTH + 24, 0.25)
    across = np.linspace(0.2, 0.8, 5) * seen.width
    in_view = seen.projection.in_view(np.stack(np.meshgrid(across, ys), axis=-1)).any(axis=1)
    filmed = KEY_DEPTH + 0.5 + 0.25 * float(np.cumprod(in_view).sum())
    wrists = np.concatenate([hand.points[:, WRIST, 1] for hand in (tracks.left, tracks.right)])
    wrist = float(np.percentile(wrists, 90)) if len(wrists) else KEY_DEPTH + 4
    wrist = min(max(wrist, KEY_DEPTH + 1), KEY_DEPTH + seen.hand_area)
    return min(wrist + _PAST_WRISTS, filmed), min(wrist + arms, filmed), filmed
