import json

import jsonschema
import PIL.Image
import pytest
from shots import CALIBRATION, SCHEMA, worst_error

import hands2midi
from hands2midi.vision.keyboard.rig import read_rig, to_document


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
