import pytest
from pieces import APART

from hands2midi import Sync
from hands2midi.simulation.filming import Camera, Take
from hands2midi.vision.tracking.network import HandNetwork


@pytest.mark.parametrize("size", ["lite", "full"])
def test_opencv_runs_the_same_network_where_litert_is_missing(size):
    take = Take(
        APART[APART.hand == "R"], Camera(size=(224, 224), view_keys=14, pan_keys=2.5), Sync(0)
    )
    crop = take.picture(1)

    ours, fallback = HandNetwork(size)(crop), HandNetwork(size, runtime="opencv")(crop)

    assert ours.presence > 0.9
    assert ours.right > 0.5
    assert fallback.points == pytest.approx(ours.points, abs=0.5)
    assert fallback.right == pytest.approx(ours.right, abs=0.02)
