"""The changes that a user can make to a calibration. Each returns a new one."""

from dataclasses import replace

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.geometry import (
    KEY_DEPTH,
    MIDDLE_C,
    STANDARD_RANGES,
    is_black,
    key_centre,
    white_pitch,
)
from hands2midi.vision.keyboard.rig import is_convex

# Edges this many keys away follow a dragged one about two thirds as far.
_FOLLOWING_KEYS = 3.0
_FEWEST_WHITE_KEYS = 8


def blank_calibration(image_size: tuple[int, int]) -> Calibration:
    """A piano across the middle of the picture, to be dragged into place."""
    corners = np.array([[0.1, 0.42], [0.9, 0.42], [0.9, 0.58], [0.1, 0.58]]) * image_size
    return Calibration(corners, *STANDARD_RANGES[88], image_size)


def move_corner(calibration: Calibration, index: int, pixel: Floats) -> Calibration:
    """A move that would fold the keyboard over is ignored."""
    corners = calibration.corners.copy()
    corners[index] = pixel
    moved = replace(calibration, corners=corners)
    return moved if is_convex(corners) and moved.mirrored == calibration.mirrored else calibration


def set_black_depth(calibration: Calibration, y: float) -> Calibration:
    return replace(calibration, black_depth=float(np.clip(y / KEY_DEPTH, 0.2, 0.95)))


def set_white_depth(calibration: Calibration, y: float) -> Calibration:
    """Move the front edge, and leave the black keys' tips where they are in the picture."""
    tip_y = calibration.black_depth * KEY_DEPTH
    stretch = float(np.clip(y, tip_y / 0.95, tip_y / 0.2)) / KEY_DEPTH
    corners = calibration.projection.to_pixels(calibration.outline * [1, stretch])
    moved = replace(calibration, corners=corners, black_depth=calibration.black_depth / stretch)
    return moved if is_convex(corners) else calibration


def set_hand_area(calibration: Calibration, y: float) -> Calibration:
    return replace(calibration, hand_area=float(np.clip(y - KEY_DEPTH, 1, 30)))


def edge_places(calibration: Calibration) -> Floats:
    """The x of every edge between white keys, both ends included."""
    return np.asarray(np.arange(calibration.width + 1) + calibration.edge_shifts)


def move_edge(calibration: Calibration, index: int, x: float) -> Calibration:
    """Drag one edge; its neighbours follow, less and less, and the two ends stay."""
    edges = edge_places(calibration)
    pull = np.exp(-(((edges - edges[index]) / (1.6 * _FOLLOWING_KEYS)) ** 2))
    pull *= np.interp(edges, edges[[0, index, -1]], [0, 1, 0]) * (x - edges[index])
    black_x = calibration.key_x(calibration.pitches[is_black(calibration.pitches)])
    moved = replace(
        calibration,
        edge_shifts=calibration.edge_shifts + pull,
        black_shifts=calibration.black_shifts + np.interp(black_x, edges, pull),
    )
    sound = np.diff(edges + pull).min() > 0.4 and np.abs(moved.edge_shifts).max() < 2
    return moved if sound else calibration


def set_range(calibration: Calibration, lowest: int, highest: int) -> Calibration:
    """Put other keys between the same corners."""
    if (lowest - calibration.lowest_key) % 12 or highest - lowest != len(calibration.pitches) - 1:
        even = np.zeros(0)
        ranged = replace(
            calibration, lowest_key=lowest, highest_key=highest, edge_shifts=even, black_shifts=even
        )
    else:
        ranged = calibration.renamed((lowest - calibration.lowest_key) // 12)
    return replace(ranged, octave_known=True)


def next_standard_range(calibration: Calibration) -> Calibration:
    """Step down through the sizes that are sold, and from the smallest back to 88."""
    smaller = [size for size in STANDARD_RANGES if size < len(calibration.pitches)]
    return set_range(calibration, *STANDARD_RANGES[max(smaller, default=88)])


def step_ends(calibration: Calibration, low_steps: int, high_steps: int) -> Calibration:
    """Name the ends so many white keys higher."""
    low = int(np.floor(key_centre(calibration.lowest_key))) + low_steps
    high = int(np.floor(key_centre(calibration.highest_key))) + high_steps
    lowest, highest = white_pitch([low, high]).tolist()
    if high - low + 1 < _FEWEST_WHITE_KEYS or lowest < 0 or highest > 127:
        return calibration
    return set_range(calibration, lowest, highest)


def set_middle_c(calibration: Calibration, x: float) -> Calibration:
    """Make the white key at `x` middle C."""
    key = np.searchsorted(edge_places(calibration)[1:-1], x)
    steps = round(float(key_centre(MIDDLE_C) - key_centre(calibration.lowest_key) - key))
    return step_ends(calibration, steps, steps)


def turned(calibration: Calibration) -> Calibration:
    """For a player on the other side of the picture."""
    return replace(calibration, corners=np.roll(calibration.corners, 2, axis=0))


def mirrored(calibration: Calibration) -> Calibration:
    """For low keys at the other end."""
    return replace(calibration, corners=calibration.corners[[1, 0, 3, 2]])
