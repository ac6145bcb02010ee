"""What the music model thinks of each note, for those who write it down."""

import numpy as np
from numpy.typing import NDArray

from hands2midi.arrays import Floats, Ints
from hands2midi.music_model.network import Answers
from hands2midi.rhythm.vocabulary import ABOUT_NOTES, Role

# Log-probabilities are kept to this step, and no lower than this, so that they can be stored.
_STEP = 1 / 16
_LEAST = -14
_LISTS = ("length", "reach", "voice", "staccato")
# A row of OPINION for each note.
type Opinions = NDArray[np.void]
# The lists hold log-probabilities, of the choices that the vocabulary names.
OPINION = np.dtype(
    [
        ("role", "i1"),
        ("size", "f4"),  # Printed lengths over those of the vocabulary.
        ("slip", "f4"),  # The log-probability of that role.
        *((name, "f4", ABOUT_NOTES[name]) for name in _LISTS),
    ]
)


def opinions_of(answers: Answers, stroke: Ints, role: Ints, size: Floats) -> Opinions:
    """`stroke` and `role` have a row per note, and `size` one per stroke."""
    opinions = np.zeros(len(stroke), OPINION)
    opinions["role"], opinions["size"] = role, size[stroke]
    opinions["slip"] = _rounded(answers["role"][:, Role.SLIP])
    for name in _LISTS:
        opinions[name] = _rounded(answers[name])
    return opinions


def _rounded(chances: Floats) -> Floats:
    return np.asarray(np.round(chances.clip(_LEAST) / _STEP) * _STEP)
