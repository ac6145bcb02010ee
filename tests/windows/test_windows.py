"""The real windows, on a virtual screen, driven as a user drives them."""

import json
import os
import subprocess
import sys
import time
from contextlib import closing

import numpy as np
import PIL.Image
import PIL.ImageGrab
import pytest
from conftest import SMALL
from devices import Webcam
from pieces import APART, CROSSING, eventually

import hands2midi
from hands2midi import Sync
from hands2midi.simulation.filming import Take
from hands2midi.vision.painting import HAND_COLOURS
from hands2midi.windows import calibration_window, layout

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="drives windows through X11")
SCREEN = (1366, 768)


@pytest.fixture(scope="module")
def display(program):
    programs = [program(name) for name in ("Xvfb", "openbox", "xdotool", "wmctrl")]
    command = [
        programs[0],
        "-displayfd",
        "1",
        "-nolisten",
        "tcp",
        "-noreset",
        "-screen",
        "0",
        "{}x{}x24".format(*SCREEN),
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        name = f":{server.stdout.readline().strip()}"
        environment = os.environ | {"DISPLAY": name}
        with subprocess.Popen([programs[1]], env=environment) as manager:
            eventually(
                lambda: (
                    not subprocess.run(
                        ["wmctrl", "-m"], env=environment, capture_output=True
                    ).returncode
                ),
                "openbox",
            )
            yield name
            manager.terminate()
        server.terminate()


class Window:
    def __init__(self, display, folder, words):
        self.display, self.environment = display, os.environ | {"DISPLAY": display}
        command = [sys.executable, "-m", "hands2midi", *words]
        self.process = subprocess.Popen(
            command, cwd=folder, env=self.environment, stdout=subprocess.PIPE, text=True
        )
        self.title = f"hands2midi {words[0]}"

    def activate(self):
        self.id = eventually(
            lambda: self.run("xdotool", "search", "--onlyvisible", "--name", self.title),
            "the window",
        ).split()[0]
        self.run("xdotool", "windowactivate", "--sync", self.id)

    def wait(self):
        self.activate()
        eventually(lambda: self.count(layout.HIGHLIGHT) > 20, "the first picture")

    def run(self, *words):
        return subprocess.run(
            list(map(str, words)), env=self.environment, capture_output=True, text=True
        ).stdout

    def screenshot(self):
        return np.array(PIL.ImageGrab.grab(xdisplay=self.display).convert("RGB")).astype(int)

    def count(self, colour, within=30):
        return (np.abs(self.screenshot() - colour).max(axis=2) < within).sum()

    def keys(self, keys):
        """OpenCV keeps only the latest key, so each must have been taken before the next."""
        for key in keys.split():
            before = self.screenshot()
            self.run("xdotool", "key", key)
            eventually(
                lambda before=before: (
                    self.process.poll() is not None or (self.screenshot() != before).any()
                ),
                f"key {key}",
            )

    def drag(self, start, end):
        before = self.screenshot()
        rows, columns = np.nonzero((before == layout.BACKGROUND).all(axis=2))
        origin = np.array([columns.min(), rows.max() + 1 - layout.HEIGHT])
        for step in (
            ("mousemove", *np.round(origin + start).astype(int)),
            ("mousedown", 1),
            ("mousemove", *np.round(origin + end).astype(int)),
            ("mouseup", 1),
        ):
            self.run("xdotool", *step)
            time.sleep(0.15)
        eventually(lambda: (self.screenshot() != before).any(), "the drag")

    def result(self):
        said, _ = self.process.communicate(timeout=120)
        assert self.process.returncode == 0
        return said


@pytest.fixture
def open_window(display, tmp_path):
    windows = []

    def open_(*words):
        windows.append(Window(display, tmp_path, words))
        windows[-1].wait()
        return windows[-1]

    yield open_
    for window in windows:
        window.process.kill()
        window.process.communicate()


def test_a_corner_is_dragged_nudged_and_saved(own_crossing, open_window, tmp_path):
    automatic = hands2midi.calibrate(own_crossing.video).corners
    pane = calibration_window.PICTURE.showing(np.zeros(2), np.array([640, 360]))
    window = open_window("calibrate", "take.mp4")

    window.drag(pane.to_window(automatic[2]), pane.to_window(automatic[2] + [-20, 30]))
    window.keys("bracketright 1 Left Left Up u s q")

    assert "Wrote take.rig.json" in window.result()
    moved = json.loads((tmp_path / "take.rig.json").read_text())["corners"] - automatic
    assert moved == pytest.approx(np.array([[-2, 0], [0, 0], [-20, 30], [0, 0]]), abs=0.95)


def test_a_4k_picture_without_keys_opens_blank_fits_the_screen_and_closes(open_window, tmp_path):
    PIL.Image.new("RGB", (3840, 2160), (90, 0, 90)).save(tmp_path / "room.png")
    window = open_window("calibrate", "room.png")

    rows, columns = np.nonzero((window.screenshot() == (90, 0, 90)).all(axis=2))
    window.run("wmctrl", "-c", window.title)

    assert 0 < columns.min() < columns.max() < SCREEN[0] - 1
    assert 0 < rows.min() < rows.max() < SCREEN[1] - 1
    assert "Nothing was saved" in window.result()
    assert not (tmp_path / "room.rig.json").exists()


def test_a_sync_set_by_eye_is_what_split_uses(own_crossing, open_window):
    window = open_window("sync", "take.mp4", "take.mid", "--window", "--offset", "0.7")
    tint = 0.65 * np.array(HAND_COLOURS[""]) + 0.35 * 225
    assert window.count(tint) > 100

    window.keys("Right Right 1 Down s Escape")

    assert "Wrote take.sync.json" in window.result()
    result = hands2midi.split(own_crossing.video, own_crossing.midi)
    frame_s = np.ceil((0.7 + CROSSING.onset[0]) * 20) / 20 + 0.1
    assert result.sync.to_video(CROSSING.onset[0]) == pytest.approx(frame_s - 0.01, abs=1e-3)
    assert result.notes.hand.tolist() == CROSSING.hand.tolist()


@pytest.mark.parametrize("screen", ["", "unix:4242"], ids=["unset", "dead"])
def test_without_a_display_it_names_the_way_round(own_crossing, cli, screen):
    calibrate = cli("calibrate", "take.mp4", DISPLAY=screen)
    sync = cli("sync", "take.mp4", "take.mid", "--window", DISPLAY=screen)

    assert (calibrate.returncode, sync.returncode) == (1, 1)
    assert "--auto" in calibrate.stderr
    assert "--offset" in sync.stderr


def test_a_recording_shows_its_notes_and_stops_at_q(display, piano, tmp_path):
    with closing(Webcam.of(Take(APART, SMALL, Sync(0)), 0.2)) as webcam:
        words = ["record", "--camera", webcam.url, "--port", "piano", "-o", "take", "--window"]
        window = Window(display, tmp_path, words)
        try:
            assert any(line.startswith("Ready") for line in window.process.stdout)
            window.activate()
            unlit = window.count(HAND_COLOURS["R"], within=60)

            def lit():
                piano.send(0x90, 84, 70)
                piano.send(0x80, 84, 0)
                return window.count(HAND_COLOURS["R"], within=60) > unlit + 20

            eventually(lit, "the note")
            window.run("xdotool", "key", "q")

            assert "take-split.mid" in window.result()
        finally:
            window.process.kill()
