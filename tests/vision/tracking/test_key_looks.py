from dataclasses import replace

import numpy as np
import pytest
from pieces import improvise

import hands2midi
from hands2midi import Sync
from hands2midi.vision.keyboard.geometry import is_black
from hands2midi.vision.tracking.key_looks import KeyLooks
from hands2midi.workflows.split import cache

NEIGHBOURS = improvise(3, *[(0, 6)] * 3)


@pytest.fixture(scope="module")
def tracks(render_take):
    filmed = render_take(NEIGHBOURS, skin="dark")
    return hands2midi.track(filmed.video, NEIGHBOURS, Sync(0.8), filmed.take.calibration)


def test_the_pixels_alone_name_the_hand_on_a_key(tracks):
    keys = tracks.sync.seen(NEIGHBOURS)
    key_x = tracks.calibration.key_x(keys.pitch)

    looks = tracks.key_looks.at(keys.onset, key_x, 0 * key_x, is_black(keys.pitch))

    assert np.mean(looks[np.arange(len(keys)), (keys.hand == "R") * 1] > 0.6) > 0.9


def test_they_decide_where_the_landmarks_cannot(tracks):
    def share_right(key_looks):
        muddled = replace(tracks, left=tracks.right, right=tracks.right, key_looks=key_looks)
        told = hands2midi.attribute(NEIGHBOURS, muddled)
        return np.mean(np.where(told.hand == NEIGHBOURS.hand, told.confidence, 0))

    assert share_right(tracks.key_looks) > share_right(KeyLooks.joined()) + 0.05


def test_hands_far_apart_need_no_such_look(render_take):
    notes = improvise(3, (-20, 16))
    filmed = render_take(notes)

    tracks = hands2midi.track(filmed.video, notes, Sync(0.8), filmed.take.calibration)

    assert len(tracks.left) > 5
    assert len(tracks.key_looks.time_s) == 0


def test_a_look_belongs_to_its_own_key_and_moment():
    chances = np.zeros((1, 7, 2, 2))
    chances[0, :, 0, 1] = np.linspace(0, 0.6, 7)
    looks = KeyLooks(np.array([5.0]), np.array([20.5]), chances)
    onset_s, key_x = np.array([4.9, 4.9, 4.9, 4.0, 5.2]), np.array([20.5, 20.5, 21.5, 20.5, 20.5])

    found = looks.at(onset_s, key_x, np.array([0, 0.5, 0, 0, 0]), np.zeros(5, bool))

    assert found[:, 1] == pytest.approx([0.3, 0.45, 0, 0, 0])


def test_the_cache_keeps_them(tracks, tmp_path):
    cache.store(tmp_path / "take.tracks", tracks)

    kept = cache.load(tmp_path / "take.tracks").key_looks

    assert len(kept.time_s) > 10
    assert np.array_equal(kept.chances, tracks.key_looks.chances)
