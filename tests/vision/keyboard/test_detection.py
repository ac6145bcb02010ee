import cv2
import numpy as np
import pytest
from shots import shot, worst_error

from hands2midi.simulation.filming import Camera
from hands2midi.vision.keyboard.detection import find_keyboard


@pytest.mark.parametrize("seed", range(12))
def test_every_key_is_found_from_any_direction(seed):
    rng = np.random.default_rng(seed)
    camera = Camera(
        size=(900, 900),
        view_keys=rng.uniform(66, 80),
        turn_deg=rng.uniform(0, 360),
        keystone=rng.uniform(-0.3, 0.3),
        lens=rng.uniform(-0.15, 0),
        mirrored=seed % 3 == 0,
        exposure=rng.uniform(0.2, 1),
    )
    picture, true = shot(camera)

    found = find_keyboard(picture)

    assert (found.lowest_key, found.highest_key, found.mirrored) == (21, 108, camera.mirrored)
    assert worst_error(found, true) < 0.15


@pytest.mark.parametrize("keys", [(36, 84), (36, 96), (28, 100), (28, 103)])
def test_smaller_keyboards_are_named_by_their_size(keys):
    found = find_keyboard(shot(Camera(), keys)[0])

    assert (found.lowest_key, found.highest_key, found.octave_known) == (*keys, True)


def test_contours_follow_unequal_keys():
    picture, true = shot(Camera(size=(1280, 500)))
    xs, ys = np.meshgrid(np.arange(1280, dtype="f4"), np.arange(500, dtype="f4"))
    found = find_keyboard(cv2.remap(picture, xs + 4 * np.sin(xs / 70), ys, cv2.INTER_LINEAR))

    edges = np.arange(53) + found.edge_shifts
    pixels = found.projection.to_pixels(np.column_stack([edges, np.full(53, 5.5)]))
    pixels[:, 0] += 4 * np.sin(pixels[:, 0] / 70)
    errors = np.abs(true.projection.to_plane(pixels)[:, 0] - np.arange(53))
    assert np.median(errors) < 0.05  # An even grid would be off by 0.12.
