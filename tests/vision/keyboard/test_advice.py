import pytest
from shots import shot

from hands2midi.simulation.filming import Camera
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
