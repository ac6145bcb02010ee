"""The pulses that a player feels. They go by seconds, and do not give the printed values away."""

import numpy as np
from corpus.piece import Piece

from hands2midi.arrays import Bools
from hands2midi.rhythm.vocabulary import METERS

# From the bar down to a sixteenth, or further.
_LEVELS = np.array([meter.levels[:5] for meter in METERS])


def on_pulse(piece: Piece, tick_s: float, period_s: float) -> Bools:
    """Which notes fall on that level of the meter whose steps last most nearly `period_s`."""
    nearest = np.abs(np.log(_LEVELS * tick_s / period_s)).argmin(axis=1)
    step = _LEVELS[np.arange(len(METERS)), nearest]
    return np.asarray(piece["place"] % step[piece["meter"]] == 0)
