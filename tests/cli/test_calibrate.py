import json

import cv2
import jsonschema
import numpy as np
import PIL.Image
import pytest
from shots import SCHEMA, shot

from hands2midi.simulation.filming import Camera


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


def test_a_rig_is_not_written_under_a_pictures_name(crossing, cli, tmp_path):
    done = cli("calibrate", crossing.video, "--auto", "-o", "rig.png")

    assert "Name it rig.rig.json" in done.stderr
    assert not (tmp_path / "rig.png").exists()
