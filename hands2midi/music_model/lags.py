"""How far apart strokes are, on the scale on which the network looks for what comes round again."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hands2midi.arrays import Floats, Ints

# Ten lags to a doubling. One more takes all others.
LAGS = 90
# A quarter of the shortest quarter note.
_SHORTEST_S = 0.13 / 4
# A tempo is judged by the lags from a sixteenth to sixteen quarters.
SPAN = 61
# The next tempo is so many lags on.
TEMPO_STRIDE = 2
# The ways in which the network may learn to find two strokes alike.
KINDS = 12
# The strokes of each block are compared with those that follow, up to so many from its start.
BLOCK = 32
REACH = 128


def lags_of(time_s: Floats) -> Ints:
    """For times shaped (window, stroke), the lags of each block's pairs: (window, block, pair)."""
    beyond = -time_s.shape[1] % BLOCK + REACH - BLOCK
    padded = np.pad(time_s.astype(np.float32), ((0, 0), (0, beyond)), constant_values=np.nan)
    later = sliding_window_view(padded, REACH, axis=1)[:, ::BLOCK]
    apart_s = np.nan_to_num(later[:, :, None] - later[:, :, :BLOCK, None], copy=False)
    lag = np.rint(10 * np.log2(apart_s.clip(1e-6) / _SHORTEST_S)).astype(int)
    return np.where((lag < 0) | (lag > LAGS), LAGS, lag).reshape(*later.shape[:2], -1)


def block_weights(strokes: int) -> tuple[Floats, Floats]:
    """A window is judged around each block. These are the weights of all blocks' pairs in each
    verdict, with a last row for the whole window, and each stroke's share of the verdicts."""
    blocks = np.arange(-(-strokes // BLOCK))
    # Pairs reach forwards, so the middle of a block's pairs lies beyond it.
    near = np.exp(-0.5 * (blocks + 0.5 - blocks[:, None]) ** 2)
    within = ((np.arange(strokes) + 0.5) / BLOCK - 0.5).clip(0, blocks[-1])
    shares = (1 - np.abs(within[:, None] - blocks)).clip(0)
    return np.vstack([near, np.ones(len(blocks))]).astype(np.float32), shares.astype(np.float32)
