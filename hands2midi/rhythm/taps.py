"""Beats that the user tapped along with a take."""

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.rhythm.hints import nearest

# A longer wait ends a run of taps.
_LONGEST_BEAT_S, _FEWEST_TAPS = 4.0, 3
# People tap this close to the beat, once their usual lag is taken off.
_CLOSE_S, _LAGS_S = 0.07, np.linspace(-0.06, 0.12, 19)


def _runs(taps_s: tuple[float, ...]) -> list[Floats]:
    taps = np.unique(np.array(taps_s, float))
    parts = np.split(taps, np.flatnonzero(np.diff(taps) > _LONGEST_BEAT_S) + 1)
    return [part for part in parts if len(part) >= _FEWEST_TAPS]


def tapped_beat_s(time_s: Floats, taps_s: tuple[float, ...]) -> Floats:
    """The length of a beat at each moment, or NaN. A run of taps holds until the next."""
    beat_s = np.full(len(time_s), np.nan)
    for run in _runs(taps_s):
        if run[-1] > time_s[0]:
            # Tapping starts a few beats into the music that it is meant for.
            beat = np.median(np.diff(run))
            beat_s[time_s >= run[0] - 4 * beat] = beat
    return beat_s


def tapped_strokes(time_s: Floats, taps_s: tuple[float, ...]) -> Ints:
    """The strokes that a tap can only have meant."""
    found = [np.zeros(0, int)]
    for run in _runs(taps_s):
        run = run[(run > time_s[0] + _LAGS_S[-1]) & (run < time_s[-1] + _LAGS_S[0])]
        misses_s = [np.abs(time_s[nearest(time_s, run - lag)] - run + lag) for lag in _LAGS_S]
        lag_s = _LAGS_S[np.argmin([miss.clip(0, _CLOSE_S).sum() for miss in misses_s])]
        close = np.abs(time_s - (run - lag_s)[:, None]) < 2 * _CLOSE_S
        stroke = nearest(time_s, run - lag_s)
        alone = (close.sum(axis=1) == 1) & (np.abs(time_s[stroke] - run + lag_s) < _CLOSE_S)
        found.append(stroke[alone])
    return np.concatenate(found)
