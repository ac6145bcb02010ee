"""Notes that the picture does not show, in a take that it shows in part."""

import numpy as np
import pytest
from pieces import improvise

from hands2midi import Notes
from hands2midi.attribution.fusion import fused
from hands2midi.attribution.stages import ONE_HAND, UNSEEN, Evidence
from hands2midi.attribution.unseen import unseen_odds


def told(notes, shown):
    right = np.where(shown, np.where(notes.hand == "R", 0.9999, 0.0001), 0.5)
    chances = np.column_stack([1 - right, right])[..., None] * np.full(5, 0.2)
    picture = Evidence(np.where(shown, ONE_HAND, UNSEEN), np.where(shown, notes.hand, ""), chances)
    return fused(notes.with_columns(hand=""), picture, np.full(len(notes), "")).hand


def line(pitch, hand="", rests_s=0):
    onset = 0.3 * np.arange(len(pitch)) + rests_s
    return Notes.of(onset, onset + 0.25, pitch, hand=hand)


@pytest.mark.parametrize(("hand", "pitch"), [("R", range(80, 40, -1)), ("L", range(40, 80))])
def test_a_lone_hand_that_is_lost_from_sight_goes_on_playing(hand, pitch):
    notes = line(pitch, hand)

    assert set(told(notes, notes.onset < 7)) == {hand}


def test_after_a_rest_a_line_may_be_the_other_hands():
    again = np.arange(40) >= 20

    odds = unseen_odds(line([*range(50, 70)] * 2, rests_s=2 * again), 1.0 * (np.arange(40) < 15))

    assert (odds[15:20] > 0).all()
    assert not odds[again].any()


def test_a_passage_that_was_seen_once_is_shared_out_alike_when_it_returns():
    once = improvise(5, *[(-12, 3)] * 2)
    once = once.with_columns(
        hand=np.where(once.pitch == once.pitch[once.hand == "R"].min(), "L", once.hand)
    )
    columns = (np.r_[once.onset, once.onset + 30], np.r_[once.offset, once.offset + 30])
    twice = Notes.of(*columns, np.tile(once.pitch, 2), hand=np.tile(once.hand, 2))

    odds = unseen_odds(twice, np.where(twice.hand == "R", 1, -1) * (twice.onset < 30))

    assert np.where(odds > 0, "R", "L").tolist() == twice.hand.tolist()
    assert np.median(np.abs(odds)) > 3
