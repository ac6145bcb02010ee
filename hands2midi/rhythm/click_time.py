"""Use the MIDI file's own beats, if it was exported from notation or played to a click."""

from math import prod

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.midi import smf
from hands2midi.midi.parts import places, signatures
from hands2midi.midi.performance import Performance, seconds
from hands2midi.notes import Notes
from hands2midi.rhythm.barring import find_bars
from hands2midi.rhythm.grids import allowed_grids
from hands2midi.rhythm.meter import EIGHTH, QUARTER, SIXTEENTH, Meter
from hands2midi.rhythm.strokes import Strokes
from hands2midi.rhythm.timing import Counting, Timing

_STEPS = (QUARTER, EIGHTH, QUARTER // 3, SIXTEENTH, QUARTER // 6, QUARTER // 8)
# How tightly strokes must gather on a grid, from 0 to 1, and how far beyond chance.
_GATHERED, _BEYOND_CHANCE = 0.62, 9.0
_STEADIEST_S, _EXACT_SPREAD = 0.01, 0.7
_COMMON_TIME = Meter(4, 4)


def count_by_file(
    performance: Performance, rows: Ints, notes: Notes, given: Counting
) -> Timing | None:
    """Time `notes`, the file's `rows`, on its grid; None if they do not follow it."""
    file = performance.file
    _, _, struck, released = places(performance)
    onset, release = (ticks[rows] * QUARTER / file.ticks_per_beat for ticks in (struck, released))
    strokes = Strokes.of(notes)
    stated = {
        round(tick * QUARTER / file.ticks_per_beat): Meter(count, 2**power)
        for tick, (count, power) in signatures(file, smf.METER).items()
        if 0 < count <= 32 and power <= 4
    }
    exact = _is_exact(onset, stated=bool(stated))
    at = np.bincount(strokes.of_note, onset) / np.bincount(strokes.of_note)
    if (lag := 0.0 if exact else _lag(at)) is None:
        return None
    ends_s = seconds(file, struck[rows, None] + np.array([0, file.ticks_per_beat]))
    tick_s = float(np.median(np.diff(ends_s))) / QUARTER
    if given.meter:
        stated = {0: given.meter}
    changes = {0: _COMMON_TIME} | stated
    lasting = np.diff([*changes, max(onset.max(), *changes) + 1])
    meter = list(changes.values())[int(lasting.argmax())]
    if given.bpm and abs(np.log(given.bpm * tick_s * (given.beat or meter.beat) / 60)) > 0.08:
        return None

    pulse = meter.beat if all(m.beat == meter.beat for m in stated.values()) else QUARTER
    grids = allowed_grids(pulse, given.shortest)
    if exact:
        origin = next((t for t, m in changes.items() if m == meter), 0) % pulse
        ticks = _snapped(onset - origin, pulse, grids, _EXACT_SPREAD) + origin
    else:
        ticks = _snapped(at - lag, pulse, grids, _spread(at - lag, tick_s))[strokes.of_note]
    release = release - lag
    if not stated:
        return Timing(ticks, release, np.zeros(0, int), [], meter, tick_s, "file", exact)
    if given.pickup is not None or given.meter:
        shift = int(ticks[0]) // pulse * pulse
        first = None if given.pickup is None else -given.pickup % meter.length
        ticks, release = ticks - shift, release - shift
        if first is None:
            lead = ticks[np.flatnonzero(np.diff(strokes.of_note, prepend=-1))]
            first = -int(find_bars(strokes, lead, meter, pulse)[1][0]) + int(ticks[0])
        changes = {int(ticks[0]) - first: meter}
    lines, meters = _bars(changes, int(ticks.min()), int(ticks.max()))
    if len(meters) > 1 and meters[0].length < meters[1].length == meter.length:
        lines[0], meters[0] = lines[1] - meter.length, meter  # A pickup, as programs export it.
    return Timing(ticks, release, np.array(lines), meters, meter, tick_s, "file", exact)


def _is_exact(onset: Floats, *, stated: bool) -> bool:
    """Whether onsets lie on the grid to a tick, and on its beats rather than across them."""
    at = np.unique(onset)
    miss = np.min([np.abs((at + step / 2) % step - step / 2) for step in _STEPS], axis=0)
    if np.mean(miss < 0.3) < 0.9:
        return False
    on_beats = max(np.mean(np.abs((at + 1) % beat - 1) < 0.3) for beat in (QUARTER, 3 * EIGHTH))
    return bool(stated or (on_beats > 0.2 and _beats_stand_out(at)))


def _beats_stand_out(at: Floats) -> bool:
    """Steady playing at another tempo can fit a fine grid, but then it skips most beats."""
    beats = np.round(at / QUARTER)
    struck = np.unique(beats[np.abs(at - beats * QUARTER) < SIXTEENTH / 2])
    return len(struck) >= 0.6 * len(np.unique(np.floor(at / QUARTER + 0.125)))


def _lag(at: Floats) -> float | None:
    """How many ticks the player lags behind the click; None if there was no click."""
    for step in _STEPS[:5]:
        gathered = np.exp(2j * np.pi * at / step).mean()
        lag = float(np.angle(gathered)) * step / (2 * np.pi)
        sure = abs(gathered) > _GATHERED and len(at) * abs(gathered) ** 2 > _BEYOND_CHANCE
        if sure and abs(lag) < SIXTEENTH / 2 and _beats_stand_out(at - lag):
            return lag
    return None


def _spread(at: Floats, tick_s: float) -> float:
    """By how many ticks this player usually misses the click."""
    miss = np.abs((at + SIXTEENTH / 2) % SIXTEENTH - SIXTEENTH / 2)
    return float(max(1.5 * np.median(miss), _STEADIEST_S / tick_s))


def _snapped(at: Floats, pulse: int, grids: dict[tuple[int, ...], float], spread: float) -> Ints:
    """Give each pulse the simplest division that fits its onsets."""
    steps = np.array([pulse // prod(grid) for grid in grids])
    owner = np.floor((at + min(2.5 * spread, steps.min() * 0.75)) / pulse).astype(int)
    owner -= owner.min()
    snapped = np.round(at[:, None] / steps) * steps
    costs = np.zeros((owner.max() + 1, len(steps)))
    np.add.at(costs, owner, 3 * np.log1p(((snapped - at[:, None]) / spread) ** 2 / 5))
    merged = (np.diff(snapped, axis=0) == 0) & (np.diff(at) > 3 * spread)[:, None]
    np.add.at(costs, owner[1:], 3.0 * merged)
    # A finer grid fits by chance more often, once for each onset.
    costs += np.bincount(owner).clip(1, 4)[:, None] * np.log(pulse / steps)
    costs -= np.log(list(grids.values()))
    return np.maximum.accumulate(snapped[np.arange(len(at)), costs.argmin(1)[owner]].astype(int))


def _bars(changes: dict[int, Meter], first: int, last: int) -> tuple[list[int], list[Meter]]:
    """The bars that hold ticks `first` to `last`."""
    starts = sorted(changes)
    lines, meters = [], []
    for start, stop in zip(starts, [*starts[1:], None], strict=True):
        meter, now = changes[start], round(start / SIXTEENTH) * SIXTEENTH
        stop = None if stop is None else round(stop / SIXTEENTH) * SIXTEENTH
        while now <= last and (stop is None or now < stop):
            length = meter.length if stop is None else min(meter.length, stop - now)
            if now + length > first:
                lines.append(now)
                meters.append(meter.resized(length))
            now += length
    return [*lines, lines[-1] + meters[-1].length], meters
