"""Dynamics from velocity."""

from collections.abc import Iterator

import numpy as np

from hands2midi.arrays import Ints
from hands2midi.notation.model import Mark
from hands2midi.rhythm.timing import Timing
from hands2midi.smoothing import runs, steadiest

VELOCITIES = {"pp": 33, "p": 47, "mp": 60, "mf": 73, "f": 87, "ff": 103}
_NEW_DYNAMIC = 3.0
# Keyboards differ more than players do, so the middle of a take's range is moved to within this.
_MIDDLE = (52, 72)


def dynamics(velocity: Ints, onset: Ints, timing: Timing) -> Iterator[Mark]:
    """A mark wherever the level changes for good, and where a piece opens. Notes that are all
    alike get none."""
    if not len(velocity) or np.ptp(velocity) == 0:
        return
    order = np.argsort(onset, kind="stable")
    bars, first = np.unique(timing.bar_of(onset[order]), return_index=True)
    levels = np.array([np.quantile(bar, 0.7) for bar in np.split(velocity[order], first[1:])])
    if timing.source != "drawing":
        middle = np.quantile(levels, [0.1, 0.9]).mean()
        levels += np.clip(middle, *_MIDDLE) - middle
    costs = np.abs((levels[:, None] - list(VELOCITIES.values())) / 10) ** 1.5
    for start, stop in runs(np.array([timing.bars[bar].piece for bar in bars])):
        chosen = steadiest(costs[start:stop], _NEW_DYNAMIC)
        for index, _ in runs(chosen):
            tick = int(onset[order[first[start + index]]])
            yield Mark(tick, "dynamic", list(VELOCITIES)[chosen[index]])
