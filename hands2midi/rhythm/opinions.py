"""What the music model thinks of each note, for those who write it down."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from hands2midi.arrays import Floats, Ints
from hands2midi.music_model.network import Answers
from hands2midi.rhythm.vocabulary import ABOUT_NOTES

# A row of OPINION for each note.
Opinions: TypeAlias = NDArray[np.void]
# The lists hold log-probabilities, of the choices that the vocabulary names.
OPINION = np.dtype(
    [
        ("role", "i1"),
        ("size", "f4"),  # Printed lengths over those of the vocabulary.
        *((name, "f4", ABOUT_NOTES[name]) for name in ("length", "reach", "voice")),
    ]
)


def opinions_of(answers: Answers, stroke: Ints, role: Ints, size: Floats) -> Opinions:
    """`stroke` and `role` have a row per note, and `size` one per stroke."""
    opinions = np.zeros(len(stroke), OPINION)
    opinions["role"], opinions["size"] = role, size[stroke]
    for name in ("length", "reach", "voice"):
        opinions[name] = answers[name]
    return opinions
