"""The angles by which attention tells how far apart two strokes are (rotary positions)."""

import numpy as np

from hands2midi.arrays import Floats

HEADS = 3
# Half of the angles turn with the count of strokes, and half with a clock.
ANGLES = 16
_STROKE_PERIODS = 4 * 2.2 ** np.arange(ANGLES // 2)
_CLOCK_PERIODS = 2.0 ** np.arange(-1, ANGLES // 2 - 1)


def angles_of(clock: Floats) -> Floats:
    """A row for each stroke. `clock` is each stroke's time, in seconds or in bars."""
    turns = np.column_stack(
        [np.arange(len(clock))[:, None] / _STROKE_PERIODS, clock[:, None] / _CLOCK_PERIODS]
    )
    return np.asarray(2 * np.pi * (turns % 1), np.float32)
