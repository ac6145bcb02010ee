import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pieces import APART

from hands2midi import Sync
from hands2midi.simulation.filming import Camera, Take
from hands2midi.vision.keyboard.rig import from_document, to_document
from hands2midi.windows.calibration_editor import CalibrationEditor
from hands2midi.windows.calibration_edits import blank_calibration
from hands2midi.windows.calibration_window import CalibrationWindow
from hands2midi.windows.display import Mouse

TAKE = Take(APART, Camera(), Sync(0))


PICTURE = TAKE.picture(0)


@pytest.fixture
def editor():
    return CalibrationEditor(TAKE.calibration, PICTURE, lambda calibration: None)


def press(editor, keys):
    for key in keys.split():
        editor.press_key(key)


def drag(editor, start, *stops):
    to_pixels = editor.calibration.projection.to_pixels
    editor.press(to_pixels(start), reach_px=8)
    for stop in stops:
        editor.drag(to_pixels(stop))
    editor.release(to_pixels((start, *stops)[-1]))


def test_a_dragged_edge_takes_its_neighbours_along_and_is_undone_at_once(editor):
    drag(editor, (30, 2), (30.2, 2), (30.4, 2))

    shifts = editor.calibration.edge_shifts
    assert shifts[30] == pytest.approx(0.4)
    assert shifts[30] > shifts[31] > shifts[34] > shifts[-1] == 0
    assert editor.calibration.key_x(73) > TAKE.calibration.key_x(73) + 0.3
    press(editor, "u")
    assert editor.calibration is TAKE.calibration


def test_white_key_depth_leaves_the_black_tips_in_place(editor):
    def tip(keys):
        return keys.projection.to_pixels(keys.contour(61)[2])

    press(editor, "w f down")

    assert editor.calibration.corners[2, 1] == pytest.approx(TAKE.calibration.corners[2, 1] + 10)
    assert tip(editor.calibration) == pytest.approx(tip(TAKE.calibration), abs=0.01)


def test_black_depth_and_hand_area_follow_their_handles(editor):
    drag(editor, editor.handles()["black-key depth"], (13, 3.1))
    drag(editor, editor.handles()["hand area"], (13, 16.2))

    assert (editor.calibration.black_depth, editor.calibration.hand_area) == pytest.approx(
        (0.5, 10)
    )


def test_sizes_run_from_88_to_25_keys(editor):
    sizes = []
    for _ in range(8):
        press(editor, "r")
        sizes.append(len(editor.calibration.pitches))

    assert sizes == [76, 73, 61, 49, 37, 32, 25, 88]


def test_middle_c_is_set_by_click_or_by_key(editor):
    press(editor, "c")
    drag(editor, (21.5, 5))
    assert editor.calibration.key_x(60) == 21.5

    press(editor, ", , c c")
    assert editor.calibration.key_x(60) == editor.edge + 0.5 == 24.5


def test_the_search_keeps_to_the_crop():
    both = np.vstack([PICTURE, Take(APART, Camera(), Sync(0), keys=(36, 84)).picture(0)])
    editor = CalibrationEditor(blank_calibration((800, 900)), both, lambda calibration: None)

    press(editor, "x")
    editor.press(np.array([0, 450]), reach_px=8)
    editor.release(np.array([800, 900]))
    press(editor, "a")

    assert len(editor.calibration.pitches) == 49
    assert editor.calibration.corners[:, 1].min() > 450


def test_quitting_with_unsaved_changes_asks_once(editor):
    press(editor, "left q")
    assert not editor.done
    press(editor, "q")
    assert editor.done


clicks = st.builds(
    lambda action, x, y: Mouse(action, np.array([x, y], float)),
    st.sampled_from(["press", "move", "release"]),
    st.integers(-50, 1250),
    st.integers(-50, 700),
)


@settings(max_examples=60)
@given(
    st.lists(
        st.sampled_from([*"1234bwh,.fr5678ctmxzu[", "left", "right", "up", "down"]) | clicks,
        max_size=40,
    )
)
def test_whatever_is_pressed_the_window_paints_and_the_rig_can_be_read_back(events):
    editor = CalibrationEditor(TAKE.calibration, PICTURE, lambda calibration: None)
    window = CalibrationWindow(editor, None)

    for event in events:
        window.handle(event)

    assert window.paint().shape == (680, 1200, 3)
    document = to_document(editor.calibration)
    assert to_document(from_document(document, name="rig", image_size=(1, 1))) == document
