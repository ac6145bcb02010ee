import pytest
from pieces import APART

from hands2midi import Sync
from hands2midi.simulation.filming import Camera, Take
from hands2midi.windows.calibration_editor import CalibrationEditor
from hands2midi.windows.sync_editor import SyncEditor

TAKE = Take(APART, Camera(), Sync(0))


PICTURE = TAKE.picture(0)


@pytest.fixture
def editor():
    return CalibrationEditor(TAKE.calibration, PICTURE, lambda calibration: None)


def press(editor, keys):
    for key in keys.split():
        editor.press_key(key)


def test_marks_set_the_offset_and_then_the_rate():
    editor = SyncEditor(
        APART, Sync(0), fps=20, snap=lambda t: int(t * 20 + 0.02) / 20, save=lambda sync: None
    )
    ends_s = APART.onset[[0, -1]]

    press(editor, "] right right left 1")
    first_s = editor.time_s
    assert editor.sync.rate == pytest.approx(1)
    press(editor, "l right 2 p")

    assert editor.sync.to_video(ends_s) == pytest.approx([first_s, editor.time_s])
    assert editor.sync.rate > 1
    assert editor.sync.transpose == 12
