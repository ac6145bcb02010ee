import numpy as np
import pytest

from hands2midi.notation.keys import parse_name, spell


@pytest.mark.parametrize(
    ("signature", "scale"),
    [
        (0, "G A B C D E F#"),
        (-4, "E F# G# A B C# D#"),
        (6, "G# A# B# C# D# E# F##"),
        (-6, "Fb Gb Ab Bbb Cb Db Eb"),
    ],
    ids=["dominant", "remote, and so respelled", "near a sharp home", "near a flat home"],
)
def test_a_passing_key_is_spelled_from_a_signature_that_is_near(signature, scale):
    fifths = np.array([parse_name(name) for name in scale.split()])
    tune = np.tile(fifths[[0, 2, 4, 0, 1, 3, 5, 4, 6, 1, 4, 0]], 6)
    count = len(tune)

    spelled = spell(
        60 + 7 * tune % 12, np.arange(count), np.full(count, signature), np.zeros(count)
    )

    assert spelled.tolist() == tune.tolist()
