"""Hands that touch, given as exact tracks of the model hands."""

import numpy as np
from pieces import improvise

import hands2midi
from hands2midi import Calibration, Sync, Tracks
from hands2midi.simulation.hand_motion import HandMotion
from hands2midi.vision.tracking.tracks import Track

KEYS = Calibration([[0, 0], [520, 0], [520, 62], [0, 62]], 21, 108, (520, 200))
THUMBS_MEET = improvise(3, *[(0, 5)] * 8)
TIMES_S = np.arange(0, 20, 1 / 15)


def track(notes, side, times_s=TIMES_S):
    own = notes[notes.hand == side]
    motion = HandMotion(own, KEYS.key_x(own.pitch), side, 17 if side == "L" else 35)
    points = np.array([motion.pose(time_s)[0] for time_s in times_s]).reshape(-1, 21, 2)
    return Track(times_s, points, np.ones(len(times_s)))


def attributed(notes, left, right):
    blind = notes.with_columns(hand="", finger=0)
    return hands2midi.attribute(blind, Tracks(left, right, KEYS, Sync(0)))


def test_thumbs_side_by_side_keep_their_own_keys():
    told = attributed(THUMBS_MEET, track(THUMBS_MEET, "L"), track(THUMBS_MEET, "R"))

    assert told.hand.tolist() == THUMBS_MEET.hand.tolist()
    assert np.mean(told.finger == THUMBS_MEET.finger) > 0.97
    assert np.nanmedian(told.finger_confidence) > 0.9


def test_a_key_that_no_visible_finger_is_on_goes_to_the_hidden_hand():
    left = track(THUMBS_MEET, "L", TIMES_S[(TIMES_S < 8) | (TIMES_S > 12)])

    told = attributed(THUMBS_MEET, left, track(THUMBS_MEET, "R"))

    hidden = (THUMBS_MEET.hand == "L") & (np.abs(THUMBS_MEET.onset - 10) < 1.5)
    assert set(told.hand[hidden]) == {"L"}
    sure = np.nan_to_num(told.finger_confidence)
    assert sure[hidden].mean() < np.median(sure[~hidden]) - 0.1


def test_with_no_hand_in_sight_the_first_line_says_so(crossing, ffmpeg, tmp_path):
    still = "trim=end_frame=1,crop=640:34:0:108,pad=640:360:0:108,tpad=stop=220:stop_mode=clone"
    ffmpeg("-i", crossing.video, "-vf", still, tmp_path / "keys.mp4")
    given = {"calibration": crossing.take.calibration, "offset_s": 0.8}

    result = hands2midi.split(tmp_path / "keys.mp4", crossing.midi, **given)

    assert "from the music alone" in result.summary().splitlines()[0]
