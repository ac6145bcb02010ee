"""Which finger would be the one on each key, from a strip of the picture. See models/strips.md."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hands2midi.arrays import Floats, Image
from hands2midi.media.layers import Layers, log_softmax

# The size and the step of each layer that looks at the picture, as rows by columns.
PLANES = (((4, 4), (2, 2)), ((4, 4), (2, 2)), ((3, 3), (1, 1)), ((4, 3), (2, 1)), ((3, 3), (1, 1)))
# The spacing of the layers that then look along the keyboard.
ACROSS = (1, 2, 4, 8)
# There is an answer for every so many columns.
STEP_PX = 2
_STRIPS = Layers("hands2midi.vision.tracking", "strips.npz")


def _convolved(
    rows: Floats, name: str, size: tuple[int, int], step: tuple[int, int], spacing: int = 1
) -> Floats:
    down, across = (
        spacing * (length - stride) // 2 for length, stride in zip(size, step, strict=True)
    )
    height, width, depth = rows.shape
    padded = np.zeros((height + 2 * down, width + 2 * across, depth), np.float32)
    padded[down : down + height, across : across + width] = rows
    patches = sliding_window_view(padded, (size[0], (size[1] - 1) * spacing + 1, depth))
    patches = patches[:: step[0], :: step[1], 0, :, ::spacing]
    made = _STRIPS.linear(patches.reshape(*patches.shape[:2], -1), name)
    return np.asarray(np.maximum(made, 0, out=made))


def read_strip(strip: Image) -> Floats:
    """Probabilities shaped (place, white or black key, 11): ten fingers, left thumb first, or none.

    The strip's width is a multiple of four.
    """
    rows: Floats = np.asarray(strip * np.float32(1 / 64) - 2)
    for number, (size, step) in enumerate(PLANES):
        rows = _convolved(rows, f"planes.{number}", size, step)
    rows = _convolved(rows, "gather", (len(rows), 1), (len(rows), 1))
    for number, spacing in enumerate(ACROSS):
        rows = rows + _convolved(rows, f"across.{number}", (1, 3), (1, 1), spacing)
    return np.exp(log_softmax(_STRIPS.linear(rows, "decide").reshape(-1, 2, 11)))
