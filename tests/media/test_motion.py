"""Accelerometer exports, as the apps write them."""

import pytest
from strumming import saved

import hands2midi
from hands2midi import InputError
from hands2midi.media.motion import read_motion


@pytest.mark.parametrize(
    "text",
    [
        '"Time (s)"\t"Linear Acceleration x (m/s^2)"\t"Absolute acceleration (m/s^2)"\n'
        "1,0E0\t-9,81E0\t3\n1,02E0\t1,962E1\t3",
        '"Time (s)";"X (m/s^2)"\n0;-9.81\n2E-2;19.62',
        "time,seconds_elapsed,x\n1679068247354694100,0.1,-9.81\n1679068247374694100,0.12,19.62",
        "time,gravityX,accelerationX\n1679068247354694100,5,-1\n1679068247374694100,5,2",
        "\ntime;gFx;\n0,5;\u22121,0;\n0,5;\u22121,0;\n0,52;2,0;\n0,5",
        "time,gFx,ax,\n10:15:59:990,-1,7,\n10:16:00:010,2,7,",
        "100,-9.81\n120,19.62",
    ],
)
def test_dialects_of_exports(tmp_path, text):
    time_s, axes = read_motion(saved([text], tmp_path))

    assert [*time_s, *axes.ravel()] == pytest.approx([0, 0.02, -9.81, 19.62], abs=1e-4)


def test_a_stated_unit_outweighs_a_late_second_sample(tmp_path):
    time_s, _ = read_motion(saved(["Time (s),X", "0,1", "2,1", "2.02,1"], tmp_path))

    assert time_s.tolist() == [0, 2, 2.02]


@pytest.mark.parametrize(
    ("text", "said"), [("a,b\n1,x", "not an accelerometer"), ("t,x\n0,1\n1,oops\n2,1", "line 3")]
)
def test_a_bad_export_is_named(tmp_path, text, said):
    with pytest.raises(InputError, match=f"wrist.csv.*{said}"):
        hands2midi.tempo(saved([text], tmp_path))
