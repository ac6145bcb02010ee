"""Find the bar lines among the pulses, by accent, bass and change of harmony."""

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.rhythm.meter import Meter
from hands2midi.rhythm.strokes import Strokes, local_mean

# In log odds: a bar of the wrong length, and a long note counted a pulse longer or shorter.
_ODD_BAR, _RECOUNT, _RECOUNT_PER_LOG = 11.0, 2.0, 4.0
_PER_LEVEL = 0.5
_START_ON_DOWNBEAT = 1.5


def find_bars(
    strokes: Strokes, ticks: Ints, meter: Meter, pulse: int, *, first: int | None = None
) -> tuple[Ints, Ints]:
    """Return the strokes' ticks, with pauses counted to fit the bars, and the bars' starts.

    Ticks count from a pulse. `first` fixes the place of that pulse in its bar.
    """
    per_bar = meter.length // pulse
    cues = _cues(strokes, ticks, pulse, per_bar)
    depth = np.sum([np.arange(per_bar) * pulse % level == 0 for level in meter.levels], axis=0)
    expected = _PER_LEVEL * (depth - depth.mean())
    fits = cues[:, :1] * expected - expected**2 / 2
    start = _START_ON_DOWNBEAT * (np.arange(per_bar) == 0) - 0.5 * (
        np.arange(per_bar) < per_bar / 2
    )
    if first is not None:
        start = np.where(np.arange(per_bar) == first // pulse, 0, -np.inf)
    occupied = np.unique(ticks // pulse)
    waits = _waits(ticks, pulse, occupied)
    phases, _ = _best_phases(fits, start, occupied, waits)
    # Once more, expecting of each place in the bar what this piece usually does there.
    usual = np.array([cues[phases == p].sum(0) / ((phases == p).sum() + 4) for p in range(per_bar)])
    usual -= usual.mean(0)
    fits = (fits + cues @ usual.T - (usual**2).sum(1) / 2) / 2
    phases, recounts = _best_phases(fits, start, occupied, waits)

    added = np.cumsum(recounts)
    ticks = ticks + pulse * added[np.searchsorted(occupied, ticks // pulse)]
    return ticks, pulse * _bar_starts(occupied + added, phases[occupied], per_bar)


def _cues(strokes: Strokes, ticks: Ints, pulse: int, per_bar: int) -> Floats:
    """A row per pulse: its salience, then the single cues."""
    count, on = int(ticks[-1] // pulse) + 1, ticks % pulse == 0
    single = np.full((count, 4), -1.5)
    values = np.column_stack([strokes.length, strokes.weight, strokes.bass, strokes.loudness])
    np.maximum.at(single, ticks[on] // pulse, values[on])
    chroma = np.zeros((count + 1, 12))
    np.add.at(chroma, ticks // pulse + 1, strokes.chroma)
    sums, index, change = np.cumsum(chroma, axis=0), np.arange(count), np.zeros(count)
    for reach in {max(per_bar // 2, 1), per_bar}:
        before = np.sqrt(sums[index] - sums[(index - reach).clip(0)])
        after = np.sqrt(sums[(index + reach).clip(0, count)] - sums[index])
        norms = np.linalg.norm(before, axis=1) * np.linalg.norm(after, axis=1)
        change += np.where(norms > 0, 1 - (before * after).sum(1) / (norms + 1e-9), 0.3)
    busy = np.bincount(ticks // pulse).astype(float)
    cues = np.column_stack([single, change, busy])
    cues -= np.column_stack([local_mean(column, 2 * per_bar) for column in cues.T])
    cues /= np.maximum(cues.std(0), [0.5, 0.5, 0.5, 0.5, 0.1, 0.5])
    return np.column_stack([cues @ [0.5, 0.25, 0.4, 0.15, 0.6, 0], 0.7 * cues])


def _waits(ticks: Ints, pulse: int, occupied: Ints) -> Floats:
    """In pulses, the gap that leads to the first stroke of each occupied pulse."""
    first = np.searchsorted(ticks, occupied * pulse)
    return np.asarray((ticks[first] - ticks[(first - 1).clip(0)]) / pulse)


def _best_phases(fits: Floats, start: Floats, occupied: Ints, waits: Floats) -> tuple[Ints, Ints]:
    """Each pulse's place in its bar, and the pulses added before each occupied one."""
    per_bar = fits.shape[1]
    shift = np.arange(per_bar)
    signed = np.where(shift <= per_bar // 2, shift, shift - per_bar)
    wait_at = dict(zip(occupied.tolist(), waits.tolist(), strict=True))
    jump = (shift[:, None] - shift - 1) % per_bar
    best, came_from, recounted = start + fits[0], [], []
    for now in range(1, len(fits)):
        wait, cost = wait_at.get(now, 0.0), np.full(per_bar, np.inf)
        if wait >= 1:
            ratio = np.where(wait + signed >= 1, (wait + signed) / wait, 1e9)
            cost = _RECOUNT + _RECOUNT_PER_LOG * np.abs(np.log(ratio))
        recounted.append(np.where(cost < _ODD_BAR, signed, 0))
        cost = np.minimum(cost, _ODD_BAR if now in wait_at else np.inf)
        cost[0] = 0
        options = best - cost[jump]
        came_from.append(options.argmax(1))
        best = options.max(1) + fits[now]
    phases, added = np.zeros(len(fits), int), np.zeros(len(fits), int)
    phases[-1] = best.argmax()
    for now in range(len(fits) - 1, 0, -1):
        phases[now - 1] = came_from[now - 1][phases[now]]
        added[now] = recounted[now - 1][jump[phases[now], phases[now - 1]]]
    return phases, added[occupied]


def _bar_starts(pulses: Ints, phases: Ints, per_bar: int) -> Ints:
    """In pulses. Where the count jumps, one bar takes up the difference."""
    starts = [int(pulses[0] - phases[0])]
    for downbeat in (pulses - phases).tolist():
        while downbeat - starts[-1] >= per_bar + (per_bar + 1) // 2:
            starts.append(starts[-1] + per_bar)
        if downbeat - starts[-1] >= (per_bar + 1) // 2:
            starts.append(downbeat)
    while starts[-1] + per_bar <= pulses[-1]:
        starts.append(starts[-1] + per_bar)
    return np.array(starts)
