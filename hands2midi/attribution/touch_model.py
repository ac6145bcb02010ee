"""Which of the ten fingers struck each key, by a small network. See models/touch.md."""

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.attribution.fingertips import Fingertips
from hands2midi.attribution.habits import with_habits
from hands2midi.media.layers import Layers
from hands2midi.notes import Notes
from hands2midi.vision.keyboard.geometry import is_black
from hands2midi.vision.tracking.tracks import Tracks

# The first round goes by the picture; each later one also by what the last made of nearby notes.
ROUNDS = 3
_LAYERS = 3
_BLOCK = 1024
# Added to the strip network's chances, so that it can never rule a hand out.
_LOOK_FLOOR = 0.01
# The strip network gives log odds up to this even where it sees nothing telling.
_LOOK_HABIT = 1.5
_TOUCH = Layers("hands2midi.attribution", "touch.npz")


def _chances(features: Floats, round_: int) -> Floats:
    rows = features.reshape(-1, features.shape[-1])
    for layer in range(_LAYERS):
        rows = _TOUCH.linear(rows.clip(0) if layer else rows, f"{round_}.{layer}")
    scores = rows.reshape(-1, 10)
    odds = np.exp(scores - scores.max(axis=1, keepdims=True), dtype=float) + 1e-9
    return np.asarray(odds / odds.sum(axis=1, keepdims=True)).reshape(-1, 2, 5)


def _with_key_looks(chances: Floats, keys: Notes, tracks: Tracks, beside: Floats) -> Floats:
    """Favour a hand that the strip network clearly saw on the key."""
    key_x = tracks.calibration.key_x(keys.pitch)
    looks = tracks.key_looks.at(keys.onset, key_x, beside, is_black(keys.pitch))
    lead = np.log((looks + _LOOK_FLOOR) / (looks[:, ::-1] + _LOOK_FLOOR))
    odds = chances * np.exp((lead - _LOOK_HABIT).clip(0))[..., None]
    return np.asarray(odds / odds.sum(axis=(1, 2), keepdims=True))


def finger_chances(keys: Notes, tracks: Tracks) -> Floats:
    """Per note, hand (left first) and finger, the probability that it played.

    `keys` are the notes as the camera sees them.
    """
    if not len(keys):
        return np.zeros((0, 2, 5))
    order = np.argsort(keys.onset, kind="stable")
    fingertips = Fingertips(keys[order], tracks)
    blocks = [slice(first, first + _BLOCK) for first in range(0, len(keys), _BLOCK)]
    chances = np.concatenate([_chances(fingertips.seen(rows), 0) for rows in blocks])
    for round_ in range(1, ROUNDS):
        both = ([fingertips.seen(rows), fingertips.around(rows, chances)] for rows in blocks)
        chances = np.concatenate([_chances(np.concatenate(each, -1), round_) for each in both])
    chances = _with_key_looks(chances, keys[order], tracks, fingertips.grid_error)
    return np.asarray(with_habits(chances, keys[order], tracks)[np.argsort(order)])
