"""How far each bar of a reading can be trusted."""

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.rhythm.lattice import Path

# What each sign adds to the log-odds that a note is out of place. benchmarks/fit_prices.py fits
# them to real playing, of which the model is surer than it should be.
WEIGHTS = {
    "always": 1.23,
    "disbelief": 0.44,
    "disbelief around": 0.84,
    "out of time": 1.1,
    "slip": 0.99,
}
# A count that has lost the downbeat is unsure for pages, so this many strokes around have a say.
_AROUND = 401
# No belief is taken to be firmer than this allows.
_LEAST_DISBELIEF = 0.01


def confidences(signs: Floats) -> Floats:
    """For each row of `signs_of`, the chance that a note stands where it should."""
    return np.asarray(1 / (1 + np.exp(signs @ np.array(list(WEIGHTS.values())))))


def signs_of(path: Path, kept: Ints, bars: list[slice]) -> Floats:
    """A column for each of the WEIGHTS, and a row for each bar, which is a slice of the path.

    `kept` has the number of each of the path's strokes among all, those out of time included.
    """
    disbelief, window = 1 - path.belief, np.hanning(_AROUND)
    total, weight = (np.convolve(each, window) for each in (disbelief, np.ones(len(kept))))
    within = slice(_AROUND // 2, _AROUND // 2 + len(kept))
    around = total[within] / weight[within]
    out_of_time = np.diff(kept, append=kept[-1] + 1) - 1
    return np.array(
        [
            [
                1.0,
                np.log(disbelief[bar].mean() + _LEAST_DISBELIEF),
                np.log(around[bar].mean() + _LEAST_DISBELIEF),
                np.sqrt(out_of_time[bar].mean()),
                path.slips[bar].any(),
            ]
            for bar in bars
        ]
    )
