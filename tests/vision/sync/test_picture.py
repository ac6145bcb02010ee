import numpy as np
import pytest

from hands2midi.media.video import Video
from hands2midi.vision.sync.picture import frames_needed


@pytest.mark.parametrize("pyramid", ["none", "normal"])
@pytest.mark.parametrize(("size", "longest_step"), [("1920x1080", 2), ("640x360", 1)])
def test_only_a_large_video_is_thinned_and_by_half_at_most(
    ffmpeg, tmp_path, pyramid, size, longest_step
):
    words = f"-f lavfi -i color=s={size}:r=30:d=1 -preset ultrafast -bf 3 -b_strategy 0"
    ffmpeg(*words.split(), "-b-pyramid", pyramid, tmp_path / "a.mp4")
    video = Video(tmp_path / "a.mp4")

    times_s = [frame.time_s for frame in video.frames(needed=frames_needed(video))]

    assert np.diff(times_s).max() == pytest.approx(longest_step / 30)
