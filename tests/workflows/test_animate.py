"""Lessons, and the sound that goes with them."""

import numpy as np
import PIL.Image
import pytest

import hands2midi
from hands2midi import Notes
from hands2midi.media.container import av
from hands2midi.media.tables import notes_csv
from hands2midi.media.video import Video
from hands2midi.simulation.hand_motion import minimum_jerk
from hands2midi.vision.painting import HAND_COLOURS

TWO_NOTES = Notes.of([5, 5.4], [5.3, 5.7], [45, 69], hand=["L", "R"])


def test_a_slow_lesson_lights_each_hand_in_turn_at_the_same_pitch(cli, tmp_path):
    (tmp_path / "a.csv").write_bytes(notes_csv(TWO_NOTES))

    done = cli("animate", "a.csv", "--speed", 0.5, "-o", "a.mp4", "-o", "a.gif")

    assert done.returncode == 0
    with av.open(str(tmp_path / "a.mp4")) as file:
        frames = [frame.to_ndarray(format="rgb24") for frame in file.decode(video=0)]
    assert (len(frames), *frames[0].shape) == (93, 720, 1280, 3)
    for time_s, playing in ((1.3, "L"), (2.1, "R")):
        keys = frames[round(30 * time_s)][340:]
        lit = [h for h in "LR" if (abs(keys - np.array(HAND_COLOURS[h])).max(2) < 25).sum() > 300]
        assert lit == [playing]
    sound = np.hstack(list(Video(tmp_path / "a.mp4").sound(rate_hz=8000)))[0]
    spectrum = abs(np.fft.rfft(sound[15_000:19_000], 8000))
    assert spectrum.argmax() == pytest.approx(440, abs=1)
    assert PIL.Image.open(tmp_path / "a.gif").n_frames == 62


def test_movements_start_and_stop_without_speed_or_acceleration():
    done = minimum_jerk(np.linspace(0, 1, 1001))

    assert done[[0, 500, -1]] == pytest.approx([0, 0.5, 1])
    assert abs(np.diff(done, 2)[[0, -1]]).max() < 0.02 * abs(np.diff(done, 2)).max()


def test_a_lesson_has_the_films_score_and_names(tmp_path):
    hands2midi.animate(TWO_NOTES, outputs=tmp_path / "a.mp4", score=True, labels="names", speed=2)

    frame = Video(tmp_path / "a.mp4").frame_at(1.1).rgb().astype(int)
    assert frame.shape == (920, 1280, 3)
    assert (abs(frame[:200] - HAND_COLOURS["L"]).max(axis=2) < 50).sum() > 20
    with pytest.raises(hands2midi.InputError, match="Only a piano"):
        hands2midi.animate(TWO_NOTES, outputs=tmp_path / "b.mp4", instrument="guitar", score=True)
