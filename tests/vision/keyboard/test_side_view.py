"""A phone at the end of the keyboard, or on the music desk."""

import cv2
import numpy as np
import pytest
from pieces import APART
from shots import shot

import hands2midi
from hands2midi import Calibration
from hands2midi.simulation.filming import Camera
from hands2midi.simulation.perspective import Stand
from hands2midi.vision.keyboard import rig
from hands2midi.vision.keyboard.detection import find_keyboard, is_possible


def camera(*stand):
    return Camera(size=(960, 540), fps=20, view_keys=64, stand=Stand(*stand))


@pytest.mark.parametrize("stand", [(30, 90), (30, -90), (35, -65, 70, 0.3)])
def test_keys_and_camera_are_found_from_either_end(stand):
    picture, true = shot(camera(*stand))

    found = find_keyboard(picture)

    corners = true.projection.to_plane(found.corners)
    low_x = true.key_x(found.lowest_key + 12 * np.arange(-3, 4)) - 0.5
    low_x = low_x[np.abs(low_x - corners[0, 0]).argmin()]
    assert found.width >= 44
    assert np.abs(corners - found.outline - [low_x, 0]).max() < 0.7
    assert np.add(found.camera, [low_x, 0, 0]) == pytest.approx(true.camera, abs=8)
    stored = rig.from_document(rig.to_document(found), name="", image_size=(1, 1))
    assert stored.camera == pytest.approx(found.camera, abs=0.01)


@pytest.mark.parametrize("stand", [(30, 90), (30, -75), (45, 180, 45)])
def test_hands_are_told_from_a_low_camera(render_take, stand):
    take = render_take(APART, camera=camera(*stand))

    result = hands2midi.split(take.video, take.midi)

    assert result.sync.to_video(4) == pytest.approx(4.8, abs=0.06)
    assert result.sync.transpose == 0
    assert result.notes.hand.tolist() == APART.hand.tolist()
    assert np.mean(result.notes.stage != "music") > 0.8


@pytest.mark.parametrize("stand", [(30, 90), (35, -70)])
def test_pale_wood_behind_the_keys_is_not_taken_for_their_front(stand):
    picture, true = shot(camera(*stand))
    wood = true.projection.to_pixels([[0, 0.1], [52, 0.1], [52, -2.2], [0, -2.2]])
    picture = cv2.fillConvexPoly(picture.copy(), wood.round().astype(np.int32), (190, 165, 135))

    found = find_keyboard(picture)

    assert true.projection.to_plane(found.corners)[:, 1] == pytest.approx([0, 0, 6.2, 6.2], abs=1)


def test_a_sliver_is_no_keyboard():
    def keys(depth_px):
        return Calibration([[0, 0], [520, 0], [520, depth_px], [0, depth_px]], 21, 108, (640, 360))

    assert is_possible(keys(62))
    assert not is_possible(keys(9))
