"""The places that players prefer."""

import numpy as np
import pytest
from guitars import chord, line

import hands2midi


@pytest.mark.parametrize(
    ("box", "fingers"),
    [
        ("x32010", [3, 2, 0, 1, 0]),
        ("x02210", [0, 2, 3, 1, 0]),
        ("xx0231", [0, 2, 3, 1]),
        ("320003", None),
        ("320001", [3, 2, 0, 0, 0, 1]),
        ("133211", [1, 3, 4, 2, 1, 1]),
    ],
)
def test_first_chords_get_the_shapes_that_everybody_learns(box, fingers):
    notes = hands2midi.tab(chord(box)).notes

    assert "".join(map(str, notes.fret)) == box.replace("x", "")
    assert fingers is None or notes.finger.tolist() == fingers


@pytest.mark.parametrize(("tonic", "count"), [*((t, 8) for t in range(41, 53)), (43, 15), (48, 15)])
def test_a_scale_stays_in_one_position(tonic, count):
    degree = np.arange(count)
    scale = tonic + 12 * (degree // 7) + np.array([0, 2, 4, 5, 7, 9, 11])[degree % 7]

    notes = hands2midi.tab(line(scale)).notes

    stopped = notes[notes.fret > 0]
    assert np.ptp(stopped.fret) <= 4
    assert np.ptp(stopped.fret - stopped.finger) <= 1
