import numpy as np
import pytest

from hands2midi import Calibration, Notes, Sync, Tracks
from hands2midi.attribution.ghosts import vetted
from hands2midi.vision.tracking.tracks import Track

KEYS = Calibration([[0, 0], [520, 0], [520, 62], [0, 62]], 21, 108, (520, 200))
NOWHERE = Track(np.zeros(0), np.zeros((0, 21, 2)), np.zeros(0))


def hand_on(*pitches):
    points = np.zeros((1, 21, 2))
    points[0, 4::4] = np.column_stack([KEYS.key_x(np.array(pitches)), np.full(5, 5.0)])
    return Track(np.zeros(1), points, np.ones(1))


LEFT, RIGHT = hand_on(36, 38, 40, 41, 43), hand_on(60, 62, 64, 65, 67)


def verdict(pitch, chance, left=LEFT):
    notes = Notes.of([0, 0], [1, 1], [64, pitch])
    found = vetted(notes, np.array([1, chance]), Tracks(left, RIGHT, KEYS, Sync(0)))
    return found.pitch[1], found.kept[1], found.untouched[1]


@pytest.mark.parametrize(
    ("pitch", "chance", "expected"),
    [
        pytest.param(60, 0.4, (60, True, False), id="faint, under a finger"),
        pytest.param(60, 0.05, (60, False, False), id="too faint"),
        pytest.param(64, 0.4, (64, False, False), id="faint, under a busy finger"),
        pytest.param(76, 0.9, (76, False, True), id="an overtone"),
        pytest.param(71, 1.0, (71, True, True), id="sure, with no finger"),
        pytest.param(79, 0.9, (67, True, False), id="an octave off"),
    ],
)
def test_the_picture_weighs_in(pitch, chance, expected):
    assert verdict(pitch, chance) == expected


def test_nothing_is_doubted_while_a_hand_is_out_of_sight():
    assert verdict(90, 0.6, left=NOWHERE) == (90, True, False)
