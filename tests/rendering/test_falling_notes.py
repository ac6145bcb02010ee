import numpy as np
import pytest

from hands2midi import Notes
from hands2midi.midi.ringing import sounding_until_s
from hands2midi.rendering.falling_notes import FallingNotes
from hands2midi.rendering.playing import COLOURS, Playing

NO_PEDAL = np.zeros((0, 2))


def playing_of(notes, label="", pedal_s=NO_PEDAL):
    return Playing(notes, sounding_until_s(notes, pedal_s), np.full(len(notes), label), COLOURS)


def drawn(playing, time_s):
    sizes = {"key_px": 32, "width_px": 300, "height_px": 600, "px_per_s": 240}
    roll = FallingNotes(playing, 150.0 + 32 * (playing.notes.pitch - 60) // 2, np.zeros(0), **sizes)
    roll.draw(image := np.empty((600, 300, 3), np.uint8), time_s)
    return image.astype(int)


@pytest.mark.parametrize("label", ["3", "F♯"])
def test_labels_hide_nothing_of_short_notes(label):
    onset = np.repeat(np.arange(0.2, 1.4, 0.08), 2)
    notes = Notes.of(onset, onset + 0.04, [60, 62] * 15, hand="R")

    plain, labelled = drawn(playing_of(notes), 0), drawn(playing_of(notes, label), 0)

    body = abs(plain - COLOURS["R"]).max(axis=2) < 40
    assert body.sum() > 2500
    assert abs(labelled - plain)[body].max() < 25
    assert (abs(labelled - plain).max(axis=2) > 80).sum() > 500


def test_the_roll_moves_as_one_picture_across_its_tiles():
    playing = playing_of(Notes.of([1.0, 1.55], [3.5, 1.7], [60, 64], hand=["L", "R"]), "1")

    earlier, later = drawn(playing, 0.9), drawn(playing, 1.0)

    assert abs(later[324:] - earlier[300:-24]).max() <= 4


def test_a_pedalled_note_fades_until_the_pedal_lifts():
    notes = Notes.of([0, 0], [0.2, 0.9], [60, 64], hand="R")
    dry, wet = playing_of(notes), playing_of(notes, pedal_s=np.array([[0.1, 0.8]]))

    def level(playing, time_s):
        return dict(zip(*playing.lit(time_s), strict=True)).get(0, 0)

    assert [level(dry, t) for t in (0.1, 0.5)] == [1, 0]
    assert 1 == level(wet, 0.1) > level(wet, 0.4) > level(wet, 0.7) > 0.2
    assert level(wet, 1.0) == 0
    trail = (drawn(wet, 0) - drawn(dry, 0))[::-1, 150, 0]
    assert trail[70] > trail[170] > 5 > trail[220]


def test_a_key_that_is_struck_again_stops_ringing():
    notes = Notes.of([0, 1], [0.2, 1.2], [60, 60])

    assert sounding_until_s(notes, np.array([[0.0, 5.0]])).tolist() == [1, 5]


@pytest.mark.parametrize(
    "sight",
    [  # Machado, Oliveira and Fernandes's matrices for the three dichromacies.
        [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
        [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
        [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
    ],
)
def test_colour_blind_viewers_tell_the_hands_apart(sight):
    light = (np.array([COLOURS["L"], COLOURS["R"]]) / 255) ** 2.2
    left, right = (light @ np.transpose(sight)).clip(0, 1) ** (1 / 2.2)

    assert np.linalg.norm(left - right) > 0.7
