import numpy as np
import pytest
from films import sway, write_hand_held
from pieces import APART

from hands2midi import Sync
from hands2midi.media.encoding import write_video
from hands2midi.media.video import Video
from hands2midi.rendering.film.steadying import Steadier
from hands2midi.simulation.filming import Camera, Take


@pytest.fixture(scope="module")
def take():
    return Take(APART, Camera(size=(640, 360), fps=30, view_keys=62, noise=4), Sync(0))


def test_a_still_camera_is_never_shaken_by_hands_noise_or_a_fade(take, tmp_path):
    faded = ((t, (image * min(t, 1)).astype(np.uint8)) for t, image in take.frames(3))
    write_video(tmp_path / "a.mp4", faded, fps=30, quality=32)
    video = Video(tmp_path / "a.mp4")

    steadier = Steadier(take.calibration, video.stills)

    assert all(steadier.follow(frame) is take.calibration for frame in video.frames())


def test_a_camera_in_a_hand_is_followed_in_every_frame(take, tmp_path):
    write_hand_held(take, tmp_path / "a.mp4", 3, sway_px=8)
    video, keys = Video(tmp_path / "a.mp4"), take.calibration

    steadier = Steadier(keys, [video.frame_at(0)])

    for frame in video.frames():
        true = np.c_[keys.corners, np.ones(4)] @ sway(frame.time_s, video.size, 8).T
        assert abs(steadier.follow(frame).corners - true).max() < 0.1 * keys.key_width_px(26)
