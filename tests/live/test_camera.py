"""Local cameras on Windows and macOS, behind a stand-in that behaves as OpenCV's source does."""

import subprocess
import sys
from types import SimpleNamespace

import cv2
import numpy as np
import pytest

from hands2midi import SetupError
from hands2midi.live import camera, permission
from hands2midi.live.camera import Camera, list_cameras
from hands2midi.live.permission import Permission
from hands2midi.workflows.record import devices

WIDTH, HEIGHT, FPS = cv2.CAP_PROP_FRAME_WIDTH, cv2.CAP_PROP_FRAME_HEIGHT, cv2.CAP_PROP_FPS


@pytest.fixture
def computer(monkeypatch):
    def install(platform, *, cameras, names=None, answers=(Permission.GRANTED,)):
        log, answers = SimpleNamespace(opened=[], set=[]), list(answers)

        def capture(number):
            log.opened.append(number)
            works = number < cameras and answers[0] == Permission.GRANTED
            settings = {WIDTH: 640, HEIGHT: 480, FPS: 30}

            def change(setting, value):
                log.set.append(setting)
                if platform == "win32":  # The nearest format that the camera has.
                    settings.update({WIDTH: 1280, HEIGHT: 720})

            return SimpleNamespace(
                isOpened=lambda: works,
                getBackendName=lambda: "MSMF" if platform == "win32" else "AVFOUNDATION",
                get=settings.get,
                set=change,
                read=lambda: (True, np.zeros((settings[HEIGHT], settings[WIDTH], 3), np.uint8)),
                release=lambda: None,
            )

        def answer():
            """No answer comes before the question is put."""
            if log.opened and len(answers) > 1:
                answers.pop(0)
            return answers[0]

        listed = [SimpleNamespace(cam_idx=number, cam_name=name) for number, name in names or ()]
        registry = SimpleNamespace(**{} if names is None else {"enumerateDevices": lambda: listed})
        monkeypatch.setattr(camera, "sys", SimpleNamespace(platform=platform))
        monkeypatch.setattr(cv2, "VideoCapture", capture)
        monkeypatch.setattr(cv2, "videoio_registry", registry)
        monkeypatch.setattr(permission, "camera_permission", answer)
        monkeypatch.setattr(permission, "_POLL_S", 0)
        return log

    return install


def test_cameras_are_listed_by_name_without_being_switched_on(computer):
    log = computer("win32", cameras=2, names=[(0, "Lid"), (0, "Lid again"), (1, "Virtual")])

    assert list_cameras() == {0: "Lid", 1: "Virtual"}
    assert log.opened == []


def test_without_names_the_listing_stops_at_the_first_gap_and_sets_nothing(computer):
    log = computer("win32", cameras=1)

    assert list_cameras() == {0: "640 by 480 pixels"}
    assert (log.opened, log.set) == ([0, 1], [])


def test_on_windows_the_first_camera_is_opened_once_and_negotiated_with_once(computer):
    log = computer("win32", cameras=3)

    frame = next(Camera(None).frames())

    assert (frame.width, frame.height) == (1280, 720)
    assert (log.opened, log.set) == ([0], [WIDTH])


def test_on_windows_a_shut_camera_names_the_setting(computer):
    computer("win32", cameras=0, names=[(0, "Lid")])

    with pytest.raises(SetupError, match="let desktop apps access your camera"):
        next(Camera(None).frames())


def test_on_macos_the_first_recording_waits_for_the_answer(computer):
    computer("darwin", cameras=1, answers=[Permission.NOT_ASKED] * 5 + [Permission.GRANTED])

    assert next(Camera(None).frames()).width == 640


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        (Permission.DENIED, "Privacy & Security, Camera"),
        (Permission.RESTRICTED, "Screen Time"),
        (Permission.NOT_ASKED, "got no answer"),
    ],
)
def test_on_macos_a_refusal_is_not_a_missing_camera(computer, monkeypatch, answer, said):
    computer("darwin", cameras=1, answers=[Permission.NOT_ASKED, answer])
    monkeypatch.setattr(permission, "_PATIENCE_S", 0)
    monkeypatch.setattr("hands2midi.workflows.record.list_ports", lambda outputs: [])

    with pytest.raises(SetupError, match=said):
        next(Camera(None).frames())
    assert said in devices()["Cameras"][0]


def test_what_the_system_prints_as_pyav_loads_is_not_shown():
    noisy = """
import os, sys
def warn(event, details):
    if event == "import" and details[0] == "av":
        print("loading")
        os.write(2, b"objc: Class AVFFrameReceiver is implemented in both")
sys.addaudithook(warn)
import hands2midi.live.camera
"""
    done = subprocess.run([sys.executable, "-c", noisy], capture_output=True, text=True)

    assert (done.stdout, done.stderr) == ("loading\n", "")
