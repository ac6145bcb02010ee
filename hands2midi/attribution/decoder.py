"""Join each note's evidence with what two hands can do, over the whole performance.

The state is the hands of the last few notes, one bit each, so span, speed and the number of
fingers can all be charged exactly. Forward-backward then gives each note a probability.
"""

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.music_model.strokes import CHORD_S
from hands2midi.notes import Notes
from hands2midi.vision.keyboard.geometry import key_centre
from hands2midi.windowing import by_windows

_MEMORY = 6
_STATES = 2**_MEMORY
# Bit k of a state is the hand of the note k + 1 places back.
_BITS = (np.arange(_STATES)[:, None] >> np.arange(_MEMORY)) & 1
# Whether each remembered note is in the same hand as a new note, by that note's hand.
_SAME = np.stack([1 - _BITS, _BITS], axis=1).reshape(2 * _STATES, _MEMORY).astype(float)
# In white keys: a ninth is comfortable for most, and a twelfth for next to no one.
_EASY_SPAN = 8.5
_FASTEST_KEYS_PER_S = 90.0
# Costs are in nats. This one is for each white key by which two notes exceed a hand's reach.
_PER_KEY_TOO_FAR = 1.2
# That cost is capped, since duets and edited files break every rule.
_MOST_PER_PAIR = 5.0
# For each key beyond five that one hand would hold down.
_SIXTH_FINGER = 2.0


def _step_weights(notes: Notes, odds: Floats) -> Floats:
    """The weight of giving each note to each hand from each state, shaped (note, state, hand)."""
    index = np.arange(len(notes))[:, None]
    earlier = index - 1 - np.arange(_MEMORY)
    exists, earlier = earlier >= 0, earlier.clip(0)
    apart = np.abs(key_centre(notes.pitch[index]) - key_centre(notes.pitch[earlier]))
    since_s = np.abs(notes.onset[index] - notes.onset[earlier])
    # A key that is still held pins the hand; legato overlaps, so allow for a late release.
    free_s = (notes.onset[index] - notes.offset[earlier] + 0.12).clip(0)
    too_far = apart - _EASY_SPAN - _FASTEST_KEYS_PER_S * np.minimum(since_s, free_s)
    cost = (_PER_KEY_TOO_FAR * too_far).clip(0, _MOST_PER_PAIR) * exists @ _SAME.T
    down = exists & (apart > 0) & ((free_s == 0) | (since_s < CHORD_S))
    cost += _SIXTH_FINGER * (down @ _SAME.T - 4).clip(0)
    return np.asarray(np.exp(odds[index, None] * [-0.5, 0.5] - cost.reshape(-1, _STATES, 2)))


def _posteriors(weights: Floats) -> Floats:
    """The probability of the right hand, from weights shaped (time, window, state, hand)."""
    beliefs, belief = np.empty(weights.shape[:3]), np.ones(weights.shape[1:3])
    for row, weight in enumerate(weights):
        joint = (belief[..., None] * weight).reshape(len(belief), -1)
        belief = (
            joint[:, :_STATES] + joint[:, _STATES:]
        )  # The state's bit for the oldest note is dropped.
        beliefs[row] = belief = belief / belief.sum(axis=1, keepdims=True)
    backward = np.ones_like(belief)
    following = np.arange(2 * _STATES).reshape(_STATES, 2) % _STATES
    for row in reversed(range(len(weights))):
        beliefs[row] *= backward
        both = weights[row] * backward[:, following]
        backward = both[..., 0] + both[..., 1]
        backward /= backward.max(axis=1, keepdims=True)
    return np.asarray(beliefs[..., 1::2].sum(axis=-1) / beliefs.sum(axis=-1))


def right_hand_probability(notes: Notes, odds: Floats) -> Floats:
    """Return each note's probability of the right hand; `notes` must be in playing order."""

    def probability(span: slice, cut: Ints) -> Floats:
        return _posteriors(_step_weights(notes[span], odds[span])[cut])

    return by_windows(len(notes), probability, reach=_MEMORY)
