import numpy as np
import pytest

from hands2midi import Calibration, Notes, Sync, Tracks
from hands2midi.attribution.stages import weigh_picture
from hands2midi.vision.tracking.tracks import Track

KEYS = Calibration([[0, 0], [520, 0], [520, 62], [0, 62]], 21, 108, (520, 200))


def hand_at(*tips_x, y=5.0):
    points = np.zeros((1, 21, 2))
    points[0, 4::4] = np.column_stack([KEYS.key_x(60) + np.array(tips_x), np.full(5, y)])
    return Track(np.zeros(1), points, np.ones(1))


NOWHERE = Track(np.zeros(0), np.zeros((0, 21, 2)), np.zeros(0))


@pytest.mark.parametrize(
    ("left", "right", "stage", "hand"),
    [
        (NOWHERE, NOWHERE, "unseen", ""),
        (hand_at(2, 3, 4, 5, 6), hand_at(9, 10, 11, 12, 13), "one-hand", "L"),
        (hand_at(0.4, 1, 2, 3, 4), hand_at(0, -1, -2, -3, -4, y=6.3), "fingertip", "L"),
        (hand_at(-2, -3, -4, -5, -6), hand_at(1, 2, 3, 4, 5), "nearest", "R"),
    ],
)
def test_the_first_stage_that_applies_decides(left, right, stage, hand):
    seen = weigh_picture(Tracks(left, right, KEYS, Sync(0)), Notes.of([0], [1], [60]))

    assert (seen.stage[0], seen.hand[0]) == (stage, hand)
