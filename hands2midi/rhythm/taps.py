"""Beats that the user tapped along with a take."""

from collections.abc import Iterable, Sequence

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.rhythm.hints import nearest

# A longer wait ends a run of taps.
_LONGEST_BEAT_S = 4.0
_FEWEST_TAPS = 3
# People tap this close to the beat, once their usual lag is taken off.
_CLOSE_S = 0.07
_LAGS_S = np.linspace(-0.06, 0.12, 19)
# Tapping starts a few beats into the music that it is meant for.
_LEAD_IN_BEATS = 4


def runs_of(tappings: Iterable[Sequence[float]]) -> list[Floats]:
    """The unbroken runs of taps, in order. A later tapping replaces those that it overlaps."""
    taps_s = np.zeros(0)
    for tapping in tappings:
        others = (taps_s <= min(tapping) - 1) | (taps_s >= max(tapping) + 1)
        taps_s = np.union1d(taps_s[others], tapping)
    parts = np.split(taps_s, np.flatnonzero(np.diff(taps_s) > _LONGEST_BEAT_S) + 1)
    return [part for part in parts if len(part) >= _FEWEST_TAPS]


def tapped_beat_s(time_s: Floats, runs: list[Floats]) -> Floats:
    """The length of a beat at each moment, or NaN. A run of taps holds until the next."""
    beat_s = np.full(len(time_s), np.nan)
    for run in runs:
        beat = np.median(np.diff(run))
        beat_s[time_s >= run[0] - _LEAD_IN_BEATS * beat] = beat
    return beat_s


def tapped_strokes(time_s: Floats, runs: list[Floats]) -> Ints:
    """The strokes that a tap can only have meant."""
    found = [np.zeros(0, int)]
    for run in runs:
        run = run[(run > time_s[0] + _LAGS_S[-1]) & (run < time_s[-1] + _LAGS_S[0])]
        misses_s = [np.abs(time_s[nearest(time_s, run - lag)] - run + lag) for lag in _LAGS_S]
        lag_s = _LAGS_S[np.argmin([miss.clip(0, _CLOSE_S).sum() for miss in misses_s])]
        close = np.abs(time_s - (run - lag_s)[:, None]) < 2 * _CLOSE_S
        stroke = nearest(time_s, run - lag_s)
        alone = (close.sum(axis=1) == 1) & (np.abs(time_s[stroke] - run + lag_s) < _CLOSE_S)
        found.append(stroke[alone])
    return np.concatenate(found)
