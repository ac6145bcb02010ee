"""Tell the hands from the music alone, with a small network. See models/hands-from-music.md."""

from functools import cache
from importlib import resources

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.music_model.note_features import NEIGHBOURS, describe_notes
from hands2midi.notes import Notes

# Long takes are cut into overlapping windows, which run side by side.
_KEPT, _MARGIN = 192, 48
_WINDOWS_AT_ONCE = 64
_LAYERS = 2


@cache
def _weights() -> dict[str, Floats]:
    with (resources.files(__package__) / "hands.npz").open("rb") as file, np.load(file) as stored:
        return {name: stored[name].astype(np.float32) for name in stored.files}


def _linear(rows: Floats, weight: str, bias: str) -> Floats:
    flat = rows.reshape(-1, rows.shape[-1]) @ _weights()[weight].T + _weights()[bias]
    return flat.reshape(*rows.shape[:-1], -1)


def _gru(rows: Floats, name: str) -> Floats:
    """One direction of one layer, as PyTorch defines it; `rows` is (time, window, feature)."""
    inputs = _linear(rows, f"gru.weight_ih_{name}", f"gru.bias_ih_{name}")
    width = inputs.shape[-1] // 3
    states = np.zeros((len(rows) + 1, rows.shape[1], width), np.float32)
    for step, given in enumerate(inputs):
        recalled = _linear(states[step], f"gru.weight_hh_{name}", f"gru.bias_hh_{name}")
        gates = 0.5 + 0.5 * np.tanh((given[:, :-width] + recalled[:, :-width]) / 2)
        fresh = np.tanh(given[:, -width:] + gates[:, :width] * recalled[:, -width:])
        states[step + 1] = fresh + gates[:, width:] * (states[step] - fresh)
    return states[1:]


def _network(rows: Floats) -> Floats:
    rows = _linear(rows, "embed.weight", "embed.bias").clip(0)
    for layer in range(_LAYERS):
        both = _gru(rows, f"l{layer}"), _gru(rows[::-1], f"l{layer}_reverse")[::-1]
        rows = np.concatenate(both, axis=-1)
    return _linear(rows, "decide.weight", "decide.bias")[..., 0]


def right_hand_odds(notes: Notes, hints: Floats) -> Floats:
    """Return each note's log-odds of the right hand; `notes` must be in playing order.

    A hint is 1 for a note known to be the right hand's, -1 for the left, else 0. The odds of a
    hinted note mean nothing.
    """
    count = len(notes)
    length = min(count, _KEPT + 2 * _MARGIN)
    odds = np.zeros(count)
    for first in range(0, count, _KEPT * _WINDOWS_AT_ONCE):
        kept = np.arange(first, min(first + _KEPT * _WINDOWS_AT_ONCE, count))
        starts = (kept[::_KEPT] - _MARGIN).clip(0, count - length)
        span = slice(max(0, starts[0] - NEIGHBOURS), starts[-1] + length + NEIGHBOURS)
        rows = np.column_stack([describe_notes(notes[span]), hints[span].astype(np.float32)])
        windows = _network(rows[np.arange(length)[:, None] + starts - span.start])
        window = (kept - first) // _KEPT
        odds[kept] = windows[kept - starts[window], window]
    return odds
