from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from clocks import error_s, joined, later
from conftest import SMALL
from pieces import APART, CROSSING, improvise

import hands2midi
from hands2midi import Notes, Sync


@pytest.mark.parametrize("sound", [False, True], ids=["picture", "sound"])
@pytest.mark.parametrize(
    "true", [Sync(3.3, 1.008, 12), Sync(-1.5, 1, -5)], ids=["drift", "late start"]
)
def test_offset_drift_and_transposition_are_found(render_take, true, sound):
    take = render_take(CROSSING, sync=true, sound=sound)

    found, _ = hands2midi.synchronise(take.video, CROSSING)

    assert found.method == ("sound" if sound else "picture")
    assert found.transpose == true.transpose
    assert error_s(found, true, CROSSING) < 0.04


def test_keys_that_are_down_most_of_the_time_still_give_the_sync(render_take):
    rng, rows = np.random.default_rng(0), []
    for pitch, hand, finger in ((48, "L", 5), (55, "L", 1), (72, "R", 1), (79, "R", 5)):
        strikes_s = np.cumsum(rng.uniform(0.7, 1.4, 13))
        rows += [(a, b - 0.3, pitch, hand, finger) for a, b in pairwise(strikes_s)]
    onset, offset, pitch, hand, finger = zip(*sorted(rows), strict=True)
    notes = Notes.of(onset, offset, pitch, hand=hand, finger=finger)

    found, _ = hands2midi.synchronise(render_take(notes).video, notes)

    assert error_s(found, Sync(0.8), notes) < 0.04


def test_midi_may_start_minutes_earlier_and_run_longer(crossing):
    other = improvise(9, *[(-8, 5)] * 120)
    evening = joined(other, later(CROSSING, 305), later(other, 320))

    found, _ = hands2midi.synchronise(crossing.video, evening)

    assert found.to_video(305 + 5) == pytest.approx(5.8, abs=0.04)


def test_video_may_start_minutes_earlier(crossing, ffmpeg, tmp_path):
    ffmpeg(
        "-i",
        crossing.video,
        "-vf",
        "tpad=2400:stop=200:start_mode=clone:stop_mode=clone",
        "-preset",
        "ultrafast",
        "-g",
        40,
        tmp_path / "long.mp4",
    )

    found, _ = hands2midi.synchronise(tmp_path / "long.mp4", CROSSING)

    assert error_s(found, Sync(120.8), CROSSING) < 0.04


def test_sound_that_is_out_of_step_with_its_picture_is_noticed(render_take):
    take = render_take(APART, sync=Sync(1.0, picture_lag_s=0.2), sound=True)

    found, _ = hands2midi.synchronise(take.video, APART)

    assert found.offset_s == pytest.approx(1.0, abs=0.02)
    assert found.picture_lag_s == pytest.approx(0.2, abs=0.04)


def test_room_noise_leaves_the_sync_to_the_picture(crossing, ffmpeg, tmp_path):
    noise = ("-f", "lavfi", "-i", "anoisesrc=d=11:c=pink:seed=1")
    ffmpeg("-i", crossing.video, *noise, "-c:v", "copy", tmp_path / "headphones.mp4")

    found, _ = hands2midi.synchronise(tmp_path / "headphones.mp4", CROSSING)

    assert (found.method, found.offset_s) == ("picture", pytest.approx(0.8, abs=0.04))


def test_the_midi_settles_the_octave_when_both_ends_are_out_of_view(render_take):
    high = improvise(7, (8, 17), (10, 19), (9, 18))
    take = render_take(high, camera=replace(SMALL, view_keys=24, pan_keys=11))

    sync, keyboard = hands2midi.synchronise(take.video, high)

    assert sync.transpose == 0
    pixel = keyboard.projection.to_pixels([keyboard.key_x(84), 5])
    true = take.take.calibration
    assert true.projection.to_plane(pixel)[0] == pytest.approx(true.key_x(84), abs=0.2)
