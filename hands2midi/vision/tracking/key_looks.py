"""Where the landmarks are in doubt, look at the struck keys themselves."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from hands2midi.arrays import Bools, Floats
from hands2midi.vision.tracking.hand_crops import View
from hands2midi.vision.tracking.key_strip import KEY_PX, cut_strip
from hands2midi.vision.tracking.strip_network import STEP_PX, read_strip

# A strip's width, in white keys.
_STRIP_KEYS = 20
# Struck keys at most this far apart share a strip.
_SHARED_KEYS = 8
# Answers are kept at these distances from a key, as the fingers may all appear beside their keys.
_BESIDE = np.linspace(-1, 1, 7)
# A frame shows a strike from this long before it.
_EARLY_S = 0.06
# It still shows it this long after.
_LATE_S = 0.25


@dataclass(frozen=True, slots=True, eq=False)
class KeyLooks:
    """A row per struck key and frame, in the order of time.

    `chances` is shaped (row, place beside the key, white or black, left or right hand).
    """

    time_s: Floats
    key_x: Floats
    chances: Floats

    @classmethod
    def joined(cls, parts: Sequence[Self] = ()) -> Self:
        if not parts:
            return cls(np.zeros(0), np.zeros(0), np.zeros((0, len(_BESIDE), 2, 2), np.float32))
        return cls(
            np.concatenate([part.time_s for part in parts]),
            np.concatenate([part.key_x for part in parts]),
            np.concatenate([part.chances for part in parts]),
        )

    def at(self, onset_s: Floats, key_x: Floats, beside: Floats, black: Bools) -> Floats:
        """Chances shaped (note, hand); both zero for a note that was not looked at."""
        found = np.zeros((len(onset_s), 2))
        firsts, ends = np.searchsorted(self.time_s, [onset_s - _EARLY_S, onset_s + _LATE_S])
        for note in np.flatnonzero(ends > firsts):
            same_key = np.abs(self.key_x[firsts[note] : ends[note]] - key_x[note]) < 0.1
            if same_key.any():
                shares = (1 - np.abs(_BESIDE - beside[note]) * KEY_PX / STEP_PX).clip(0)
                row = firsts[note] + same_key.argmax()
                found[note] = shares @ self.chances[row, :, int(black[note])]
        return found


def look_at_keys(view: View, struck_x: Floats) -> Iterator[KeyLooks]:
    """Ask the strip network about each cluster of struck keys."""
    keys = np.unique(struck_x)
    while len(keys):
        near, keys = np.split(keys, [np.searchsorted(keys, keys[0] + _SHARED_KEYS, "right")])
        low_x = float(near[0] + near[-1] - _STRIP_KEYS) / 2
        fingers = read_strip(cut_strip(view, low_x, _STRIP_KEYS * KEY_PX))[..., :10]
        answers = fingers.reshape(-1, 2, 2, 5).sum(axis=-1)
        places = (near[:, None] + _BESIDE - low_x) * KEY_PX / STEP_PX - 0.5
        below, past = places.astype(int), (places % 1)[..., None, None]
        chances = answers[below] * (1 - past) + answers[below + 1] * past
        yield KeyLooks(np.full(len(near), view.frame.time_s), near, chances.astype(np.float32))
