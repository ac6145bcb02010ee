"""The shapes that the model hand can hold."""

import numpy as np
import pytest
from guitars import GUITAR, shape

from hands2midi.fingering.fretted.hand import FrettingHand
from hands2midi.fingering.fretted.poses import Poser
from hands2midi.fingering.profile import Hand


def holds(text, hand):
    return len(Poser(GUITAR, FrettingHand(hand)).poses(shape(text)[None]).shape) > 0


@pytest.mark.parametrize("box", ["1xxxx8", "x54321", "241301", "1x9x1x", "435151"])
def test_impossible_shapes_are_refused(box):
    assert not holds(box, Hand())


def test_reach_follows_the_hand_and_the_width_of_the_frets():
    child, stiff = Hand().with_span(140), Hand(stiffness=(0, 0.6, 0, 0, 0.6))

    assert [holds("1xxxx6", hand) for hand in (Hand(), child, stiff)] == [True, False, False]
    assert holds("5xxxx9", child)
    assert not holds("133211", Hand(missing=frozenset({2, 4})))


def test_solved_joints_reach_the_tips_with_bones_of_the_right_length():
    poser = Poser(GUITAR, FrettingHand(Hand()))
    poses = poser.poses(shape("x3243x")[None])
    wrist, each = poses.wrist[poses.strain.argmin()], np.arange(4)
    string = np.argsort(poses.fingers[poses.strain.argmin()])[2:]
    tips = np.column_stack([*poser.tip(each, wrist, string, shape("x3243x")[string]), 0 * each])

    joints = poser.hand.joints(wrist, tips)

    assert joints[:, 3] == pytest.approx(tips, abs=0.1)
    assert np.linalg.norm(np.diff(joints, axis=1), axis=2).sum(1) == pytest.approx(
        [92, 102, 97, 78]
    )
    assert GUITAR.wire_mm(12) == 324
