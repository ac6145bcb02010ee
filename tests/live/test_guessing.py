import numpy as np

from hands2midi.live.guessing import Fingertips, Guesser, Sight
from hands2midi.vision.keyboard.geometry import key_centre

KEY_X = tuple(key_centre(np.arange(128)).tolist())


def seeing(*, octave_known=True, **lowest_keys):
    guesser = Guesser()
    guesser.rename_keys(octave_known=octave_known)
    hands = {
        hand: Fingertips(0, tuple(KEY_X[key] + n for n in range(5)), (0,) * 5)
        for hand, key in lowest_keys.items()
    }
    guesser.sight = Sight(KEY_X, hands)
    return guesser


def test_crossed_hands_keep_their_notes():
    guesser = seeing(L=72, R=55)

    assert [guesser.hand_of(pitch, 0.1) for pitch in (76, 57)] == ["L", "R"]


def test_without_a_picture_the_notes_still_get_hands():
    guesser = Guesser()

    assert [guesser.hand_of(pitch, 0) for pitch in (40, 47, 72, 76)] == ["L", "L", "R", "R"]


def test_the_playing_settles_the_octave():
    guesser = seeing(octave_known=False, L=48, R=72)

    hands = [guesser.hand_of(pitch, 0.1) for pitch in (60, 91, 64, 88, 62, 67) * 2]

    assert (guesser.shift, guesser.octave_settled, hands[-2:]) == (-12, True, ["L", "L"])
