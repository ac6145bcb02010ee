import numpy as np
import pytest
from pieces import APART

import hands2midi
from hands2midi import Sync
from hands2midi.simulation.filming import Camera, Take


@pytest.mark.parametrize("intruder", ["lap", "bystander"])
def test_a_hand_in_the_lap_or_from_across_the_keys_takes_no_notes(tmp_path, intruder):
    solo = APART[APART.hand == "R"]
    take = Take(solo, Camera(fps=20), Sync(0.5))
    playing = take.scene.hands["R"]

    class Intruder:
        def pose(self, time_s):
            joints, elbow = playing.pose(time_s)
            middle = joints[12]
            if intruder == "lap":
                return (joints - middle) * [-1, 1] + middle + [-3, 7], elbow + np.array([-6, 7])
            return 2 * middle - joints + [-2, -2.5], 2 * middle - elbow

    take.scene.hands["L"] = Intruder()
    take.write(tmp_path / "take.mp4")

    tracks = hands2midi.track(tmp_path / "take.mp4", solo, Sync(0.5), take.calibration)

    assert set(hands2midi.attribute(solo, tracks).hand) == {"R"}
    assert len(tracks.left) < 0.1 * len(tracks.right)
