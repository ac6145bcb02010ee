"""Tell the hands from the music alone, with a small network. See models/hands-from-music.md."""

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.media.layers import Layers
from hands2midi.music_model.neighbours import NEIGHBOURS, STEPS
from hands2midi.music_model.note_features import describe_notes
from hands2midi.music_model.note_pairs import pair_kinds
from hands2midi.notes import Notes
from hands2midi.windowing import by_windows

LAYERS = 3
_HANDS = Layers("hands2midi.attribution", "hands.npz")


def _exchange(rows: Floats, gains: Floats, name: str) -> Floats:
    """Let each note hear from its neighbours, with a gain for each of the steps to them."""
    given = _HANDS.normalised(rows, f"{name}.norm")
    said = np.tanh(_HANDS.linear(given, f"{name}.say"))
    heard = np.zeros_like(said)
    said = np.pad(said, ((NEIGHBOURS, NEIGHBOURS), (0, 0), (0, 0)))
    for step, gain in zip(STEPS, gains, strict=True):
        heard += gain * said[NEIGHBOURS + step :][: len(rows)]
    mixed = _HANDS.linear(np.concatenate([given, heard], axis=-1), f"{name}.mix").clip(0)
    return rows + _HANDS.linear(mixed, f"{name}.add")


def _network(rows: Floats, kinds: Ints) -> Floats:
    """The first two axes of each array are time and window."""
    by_interval, by_touch = kinds.transpose(3, 2, 0, 1)
    gains = _HANDS.weights["by_interval"][by_interval]
    gains *= (1 + _HANDS.weights["by_touch"])[by_touch]
    rows = _HANDS.recurrence(_HANDS.linear(rows, "embed").clip(0), "context.0")
    for layer in range(1, LAYERS):
        rows = _exchange(rows, gains, f"exchange.{layer - 1}")
        rows = _HANDS.recurrence(rows, f"context.{layer}")
    return _HANDS.linear(_HANDS.normalised(rows, "norm"), "decide")[..., 0]


def right_hand_odds(notes: Notes, hints: Floats) -> Floats:
    """Return each note's log-odds of the right hand; `notes` must be in playing order.

    A hint is 1 for a note known to be the right hand's, -1 for the left, else 0. The odds of a
    hinted note mean nothing.
    """

    def odds(span: slice, cut: Ints) -> Floats:
        rows = np.column_stack([describe_notes(notes[span]), hints[span].astype(np.float32)])
        return _network(rows[cut], pair_kinds(notes[span])[cut])

    return by_windows(len(notes), odds, reach=NEIGHBOURS)
