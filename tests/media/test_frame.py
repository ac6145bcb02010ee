import numpy as np
import pytest

from hands2midi.media.video import Video


@pytest.mark.parametrize(
    "colours",
    [
        "-pix_fmt yuv420p -colorspace bt709",
        "-pix_fmt yuvj420p",
        "-pix_fmt yuv420p10le -color_trc arib-std-b67 -colorspace bt2020nc",
    ],
)
def test_a_reduced_frame_shows_the_same_colours_in_the_same_places(ffmpeg, tmp_path, colours):
    bars = ("-f", "lavfi", "-i", "smptebars=size=640x360:duration=0.1")
    ffmpeg(*bars, *colours.split(), tmp_path / "bars.mp4")
    frame = Video(tmp_path / "bars.mp4").frame_at(0)
    points = np.random.default_rng(0).uniform((0, 0), (639, 359), (20, 20, 2)).astype(np.float32)

    small = frame.reduced(200)

    assert small.size == frame.size
    assert not np.array_equal(small.rgb(), frame.rgb())
    assert np.percentile(np.abs(small.sample(points).astype(int) - frame.sample(points)), 85) <= 3
