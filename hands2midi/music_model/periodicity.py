"""The layer that hears meter, in NumPy. models/music/periodicity.py says why it is there."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hands2midi.arrays import Floats
from hands2midi.media.layers import log_softmax
from hands2midi.music_model.lags import (
    BLOCK,
    KINDS,
    LAGS,
    REACH,
    SPAN,
    TEMPO_STRIDE,
    block_weights,
    lags_of,
)
from hands2midi.music_model.weights import MUSIC


def periodicity(rows: Floats, time_s: Floats) -> tuple[Floats, Floats]:
    """Each stroke's logits of meter and tempo, and what the later layers are told of them.

    Arrays are shaped (stroke, window, feature).
    """
    traits = MUSIC.linear(MUSIC.normalised(rows, "periodicity.norm"), "periodicity.traits")
    weights, shares = block_weights(len(rows))
    table = np.stack([_table(traits[:, n], time_s[:, n], weights) for n in range(rows.shape[1])], 1)
    table = np.concatenate([table[:-1], np.broadcast_to(table[-1], table[:-1].shape)], axis=2)
    width = len(MUSIC.weights["periodicity.mix.bias"])
    tempo = MUSIC.weights["periodicity.tempo"].reshape(-1, width)
    beyond = SPAN + TEMPO_STRIDE * (len(tempo) - 1) - LAGS
    padded = np.pad(table, ((0, 0), (0, 0), (0, 0), (0, beyond)))
    spans = sliding_window_view(padded, SPAN, axis=3)[:, :, :, ::TEMPO_STRIDE].swapaxes(2, 3)
    swept = MUSIC.linear(spans.reshape(*spans.shape[:3], -1), "periodicity.sweep")
    hidden = (swept + tempo).clip(0)
    mixed = hidden + MUSIC.linear(hidden, "periodicity.mix").clip(0)
    logits = MUSIC.linear(mixed, "periodicity.meter_out")
    logits = logits.swapaxes(2, 3).reshape(*logits.shape[:2], -1)
    heard = MUSIC.linear(4 * np.exp(log_softmax(logits / 2)), "periodicity.back_out")
    return np.tensordot(shares, logits, 1), np.tensordot(shares, heard, 1)


def _table(traits: Floats, time_s: Floats, weights: Floats) -> Floats:
    """For one window: how alike strokes are, by verdict, kind of likeness and lag."""
    strokes = len(traits)
    traits = (traits - traits.mean(axis=0)).reshape(strokes, KINDS, -1).swapaxes(0, 1)
    traits = traits / np.sqrt(np.square(traits).mean(axis=(1, 2), keepdims=True) + 1e-4)
    traits = np.pad(traits, ((0, 0), (0, -strokes % BLOCK + REACH - BLOCK), (0, 0)))
    later = sliding_window_view(traits, REACH, axis=1)[:, ::BLOCK]
    alike = (later[..., :BLOCK].swapaxes(2, 3) @ later).reshape(KINDS, -1)
    blocks = later.shape[1]
    cell = (lags_of(time_s[None])[0] + (LAGS + 1) * np.arange(blocks)[:, None]).ravel()
    by_block = np.stack([np.bincount(cell, kind, blocks * (LAGS + 1)) for kind in (*alike, None)])
    totals = (weights @ by_block.reshape(KINDS + 1, blocks, -1)[:, :, :LAGS]).swapaxes(0, 1)
    sums, pairs = totals[:, :KINDS], totals[:, KINDS:]
    density = pairs / 2 ** (np.arange(LAGS) / 10)
    density = np.sqrt(density / (density.mean(axis=2, keepdims=True) + 1e-6))
    return np.concatenate([sums / (pairs + 8), density], axis=1).astype(np.float32)
