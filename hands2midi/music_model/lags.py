"""How far apart strokes are, on the scale on which the network looks for what comes round again."""

import numpy as np

from hands2midi.arrays import Floats, Ints

# Ten lags to a doubling, from a quarter of the shortest quarter note. One more takes all others.
LAGS, _SHORTEST_S = 90, 0.13 / 4
# A tempo is judged by the lags from a sixteenth to sixteen quarters; the next tempo is two lags on.
SPAN, TEMPO_STRIDE = 61, 2
# The ways in which the network may learn to find two strokes alike.
KINDS = 12
_LOOKOUT_SPACING, _LOOKOUT_REACH = 32, 26.0


def lags_of(time_s: Floats) -> Ints:
    """For times shaped (window, stroke), the lag of each pair."""
    apart_s = np.abs(time_s[:, :, None] - time_s[:, None]).astype(np.float32)
    lag = np.round(10 * np.log2(apart_s / _SHORTEST_S + 1e-6)).astype(int)
    return np.where((lag < 0) | (lag > LAGS), LAGS, lag)


def lookouts(strokes: int) -> tuple[Floats, Floats]:
    """A window is judged from a few places. These are each stroke's weight for each of them, with
    a last row for the whole window, and each stroke's share of their verdicts."""
    places = np.linspace(0, strokes - 1, -(-strokes // _LOOKOUT_SPACING) + 1)
    apart = np.arange(strokes) - places[:, None]
    weights = np.vstack([np.exp(-0.5 * (apart / _LOOKOUT_REACH) ** 2), np.ones(strokes)])
    shares = (1 - np.abs(apart) / max(places[1], 1)).clip(0)
    return weights.astype(np.float32), (shares / shares.sum(axis=0)).T.astype(np.float32)
