"""Tell whether notes follow their MIDI file's own beats: exported from notation, or to a click."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.midi import smf
from hands2midi.midi.parts import places, signatures
from hands2midi.midi.performance import Performance, seconds
from hands2midi.music_model.strokes import Strokes
from hands2midi.rhythm.meter import EIGHTH, QUARTER, SIXTEENTH, Meter

_CLICK_STEPS = (QUARTER, EIGHTH, QUARTER // 3, SIXTEENTH, QUARTER // 6)
_EXACT_STEPS = tuple(QUARTER // parts for parts in (5, 7, 12, 16))
# How tightly strokes must gather on a grid, from 0 to 1, and how far beyond chance.
_GATHERED = 0.62
_BEYOND_CHANCE = 9.0
# A little more than a tick of most files.
_EXACTLY = QUARTER / 320


@dataclass(frozen=True, slots=True)
class FileGrid:
    """Each note in the file's own time, in our ticks, less the player's lag behind the click."""

    onset: Floats
    release: Floats
    tick_s: Floats
    stated: dict[int, Meter]
    exact: bool

    @classmethod
    def of(cls, performance: Performance, rows: Ints, strokes: Strokes) -> Self | None:
        """`rows` are the file's notes in playing order. None if they do not follow its beats."""
        file = performance.file
        struck, released = (ticks[rows] for ticks in places(performance)[2:])
        onset, release = (ticks * QUARTER / file.ticks_per_beat for ticks in (struck, released))
        stated = {
            round(tick * QUARTER / file.ticks_per_beat): Meter(count, 2**power)
            for tick, (count, power) in signatures(file, smf.METER).items()
            if 0 < count <= 32 and power <= 4
        }
        exact = _is_exact(onset, stated=bool(stated))
        at = np.bincount(strokes.of_note, onset) / np.bincount(strokes.of_note)
        if (lag := 0.0 if exact else _lag(at)) is None:
            return None
        # Just after each note, so that one played early takes the tempo of the beat it means.
        probes = struck[:, None] + (not exact) * (file.ticks_per_beat // 8) + np.array([0, 1])
        tick_s = np.diff(seconds(file, probes))[:, 0] * file.ticks_per_beat / QUARTER
        return cls(onset - lag, release - lag, tick_s, stated, exact)


def on_exact_grid(ticks: Floats) -> Bools:
    """Which ticks a notation program could have written."""
    misses = [np.abs((ticks + step / 2) % step - step / 2) for step in _EXACT_STEPS]
    return np.asarray(np.min(misses, axis=0) < _EXACTLY)


def _is_exact(onset: Floats, *, stated: bool) -> bool:
    """Whether onsets lie on the grid to a tick, and on its beats rather than across them."""
    at = np.unique(onset)
    if np.mean(on_exact_grid(at)) < 0.9:
        return False
    misses = (np.abs((at + beat / 2) % beat - beat / 2) for beat in (QUARTER, 3 * EIGHTH))
    on_beats = max(np.mean(miss < _EXACTLY) for miss in misses)
    return bool((stated and on_beats > 0) or (on_beats > 0.2 and _beats_stand_out(at)))


def _beats_stand_out(at: Floats) -> bool:
    """Steady playing at another tempo can fit a fine grid, but then it skips most beats."""
    beats = np.round(at / QUARTER)
    struck = np.unique(beats[np.abs(at - beats * QUARTER) < SIXTEENTH / 2])
    return len(struck) >= 0.6 * len(np.unique(np.floor(at / QUARTER + 0.125)))


def _lag(at: Floats) -> float | None:
    """How many ticks the player lags behind the click; None if there was no click."""
    for step in _CLICK_STEPS:
        gathered = np.exp(2j * np.pi * at / step).mean()
        lag = float(np.angle(gathered)) * step / (2 * np.pi)
        sure = abs(gathered) > _GATHERED and len(at) * abs(gathered) ** 2 > _BEYOND_CHANCE
        if sure and abs(lag) < SIXTEENTH / 2 and _beats_stand_out(at - lag):
            # Notes between the steps pull that mean aside, so those on them have the last word.
            miss = (at - lag + step / 2) % step - step / 2
            return lag + float(np.median(miss[np.abs(miss) <= np.quantile(np.abs(miss), 0.6)]))
    return None
