"""Round ticks that lie near a known pulse to its simplest division."""

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.rhythm.meter import EIGHTH, FINEST_STEP, QUARTER, SIXTEENTH

# How common each division of a pulse is.
_SIMPLE = {1: 1, 2: 1, 4: 1, 8: 0.2, 16: 0.005, 3: 0.08, 6: 0.04, 12: 0.01, 5: 0.004, 7: 0.001}
_TERNARY = {1: 1, 3: 1.5, 6: 0.8, 12: 0.1, 2: 0.02, 9: 0.02, 18: 0.005}
_STEADIEST_S = 0.01
EXACT_SPREAD = QUARTER / 140


def usual_miss(at: Floats, tick_s: float) -> float:
    """By how many ticks this player usually misses the click."""
    miss = np.abs((at + SIXTEENTH / 2) % SIXTEENTH - SIXTEENTH / 2)
    return max(1.5 * float(np.median(miss)), _STEADIEST_S / tick_s)


def unswung(at: Floats) -> Floats:
    """Move the late eighths of swung playing to the middle of their beats."""
    within = at % QUARTER
    late = within[(within > 0.5 * QUARTER) & (within < 0.82 * QUARTER)]
    usual = float(np.median(late)) if len(late) else EIGHTH
    return np.asarray(at - within + np.interp(within, [0, usual, QUARTER], [0, EIGHTH, QUARTER]))


def snapped(at: Floats, pulse: int, spread: float, shortest: int | None) -> Ints:
    """Give each pulse the simplest division that fits its ticks, which are sorted."""
    shares = {
        pulse // parts: share
        for parts, share in (_SIMPLE if pulse % 9 else _TERNARY).items()
        if parts == 1 or (pulse % parts == 0 and pulse // parts >= max(shortest or 0, FINEST_STEP))
    }
    steps = np.array(list(shares))
    owner = np.floor((at + min(2.5 * spread, steps.min() * 0.75)) / pulse).astype(int)
    owner = np.unique(owner, return_inverse=True)[1]
    rounded = np.round(at[:, None] / steps) * steps
    costs = np.zeros((owner.max() + 1, len(steps)))
    np.add.at(costs, owner, 3 * np.log1p(((rounded - at[:, None]) / spread) ** 2 / 5))
    merged = (np.diff(rounded, axis=0) == 0) & (np.diff(at) > 3 * spread)[:, None]
    np.add.at(costs, owner[1:], 3.0 * merged)
    # A finer grid fits by chance more often, once for each onset.
    costs += np.bincount(owner).clip(1, 4)[:, None] * np.log(pulse / steps)
    # Nor does anyone divide a pulse finely for a few notes.
    costs += 2.5 * (pulse / steps / 2 - np.bincount(owner)[:, None]).clip(0, 2)
    costs -= np.log(list(shares.values()))
    ticks: Ints = rounded[np.arange(len(at)), costs.argmin(1)[owner]].astype(int)
    return np.maximum.accumulate(ticks)
