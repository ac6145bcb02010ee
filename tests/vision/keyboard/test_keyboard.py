import json
from pathlib import Path

import cv2
import jsonschema
import numpy as np
import PIL.Image
import pytest
from pieces import APART

import hands2midi
from hands2midi import Sync
from hands2midi.simulation.filming import Camera, Take
from hands2midi.vision.keyboard.advice import shot_advice
from hands2midi.vision.keyboard.detection import find_keyboard
from hands2midi.vision.keyboard.rig import read_rig, to_document

CALIBRATION = Path(__file__).parents[3] / "calibration"
SCHEMA = json.loads((CALIBRATION / "rig.schema.json").read_text())


def shot(camera, keys=(21, 108)):
    take = Take(APART, camera, Sync(0), keys=keys)
    return take.picture(1.0), take.calibration


def worst_error(found, true):
    """In key widths, over the middles of all keys, at both ends of each."""
    places = np.array([[[x, y] for x in found.key_x(found.pitches)] for y in (0.5, 5.5)])
    seen = true.projection.to_plane(found.projection.to_pixels(places))
    return np.abs(seen[..., 0] - true.key_x(found.pitches)).max()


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


@pytest.mark.parametrize("kind", ["black", "noise", "stripes", "tiny"])
def test_no_keyboard_is_said_plainly(kind, cli, tmp_path):
    pictures = {
        "black": np.zeros((360, 640)),
        "noise": cv2.resize(np.random.default_rng(0).uniform(0, 255, (60, 100)), (640, 360)),
        "stripes": np.tile(255 * (np.arange(640) % 16 < 9), (360, 1)),
        "tiny": np.zeros((1, 1)),
    }
    PIL.Image.fromarray(pictures[kind].astype(np.uint8)).save(tmp_path / "room.png")

    done = cli("calibrate", "room.png", "--auto")

    assert done.returncode == 1
    assert "No keyboard was found in room.png" in done.stderr
    assert not (tmp_path / "room.rig.json").exists()


def test_auto_describes_the_shot_and_saves_a_rig_that_fits_the_schema(cli, tmp_path):
    # Turned on its side, with the EXIF flag that says so.
    picture, _ = shot(Camera(view_keys=50, pan_keys=-3.9))
    exif = PIL.Image.Exif()
    exif[0x0112] = 6
    PIL.Image.fromarray(np.rot90(picture)).save(tmp_path / "shot.jpg", exif=exif, quality=92)

    done = cli("calibrate", "shot.jpg", "--auto")

    assert "80 keys are in view, from A 0 to E 7." in done.stdout
    assert "The player is at the bottom of the picture" in done.stdout
    assert "The top 8 keys are out of view; move the camera to the right." in done.stdout
    jsonschema.validate(json.loads((tmp_path / "shot.rig.json").read_text()), SCHEMA)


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


def test_a_rig_is_reused_at_another_resolution(own_crossing, tmp_path):
    PIL.Image.fromarray(own_crossing.take.picture(0)).resize((1280, 720)).save(tmp_path / "big.png")
    hands2midi.calibrate(tmp_path / "big.png", output=tmp_path / "take.rig.json")

    result = hands2midi.split(own_crossing.video, own_crossing.midi)

    assert "take.rig.json" in result.summary()
    assert worst_error(result.calibration, own_crossing.take.calibration) < 0.15
    with pytest.raises(hands2midi.CalibrationError, match="1280 by 720"):
        read_rig(tmp_path / "take.rig.json", (720, 1280))


@pytest.mark.parametrize("path", sorted(CALIBRATION.glob("*.rig.json")), ids=lambda p: p.name)
def test_example_rigs_fit_the_schema_and_read_whole(path):
    document = json.loads(path.read_text())

    jsonschema.validate(document, SCHEMA)
    assert to_document(read_rig(path, tuple(document["image_size"]))).items() >= document.items()
