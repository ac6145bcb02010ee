import cv2
import numpy as np
import pytest
from shots import shot

from hands2midi.simulation.filming import Camera
from hands2midi.simulation.perspective import Stand
from hands2midi.vision.keyboard.advice import shot_advice
from hands2midi.vision.keyboard.detection import find_keyboard


@pytest.mark.parametrize(
    ("camera", "said"),
    [
        (Camera(exposure=0.2), "dim"),
        (Camera(size=(400, 225)), "pixels wide"),
        (Camera(view_keys=25), "both ends"),
        (Camera(view_keys=70, keystone=0.5), "move the camera to the right"),
    ],
)
def test_a_poor_shot_gets_advice(camera, said):
    picture, _ = shot(camera)

    assert said in " ".join(shot_advice(find_keyboard(picture), picture))


def test_a_shot_without_wrists_gets_advice():
    picture = shot(Camera())[0][:240]

    assert "wrists" in " ".join(shot_advice(find_keyboard(picture), picture))


def test_a_good_shot_gets_no_advice():
    picture, _ = shot(Camera())

    assert shot_advice(find_keyboard(picture), picture) == []


@pytest.mark.parametrize("stand", [(45, 0, 18), (35, 8, 16), (40, -20, 16)])
def test_a_dim_view_without_the_keys_front_is_refused_or_doubted(stand):
    """As from the player's own eyes. The lid mirrors the keys, and looks like their front."""
    picture, true = shot(Camera((960, 540), view_keys=34, exposure=0.22, stand=Stand(*stand, 0.4)))
    lid = true.projection.to_pixels([[12, 0.05], [40, 0.05], [40, -2.6], [12, -2.6]])
    picture = cv2.fillConvexPoly(picture.copy(), lid.round().astype(np.int32), (45, 45, 45))
    picture = picture[: int(true.projection.to_pixels([[26, 3.6]])[0, 1])]

    found = find_keyboard(picture)

    assert found is None or "the wrong way round" in shot_advice(found, picture)[0]
