"""Record, with a keyboard on a real JACK server and a phone's webcam on loopback."""

import time
from contextlib import closing

import pytest
from conftest import SMALL
from devices import Webcam, until
from pieces import APART
from playwright.sync_api import expect
from studio_pages import assert_accessible, button, said, serving, settled

import hands2midi
from hands2midi import Sync
from hands2midi.live.camera import list_cameras
from hands2midi.simulation.filming import Take
from hands2midi.studio import capture
from hands2midi.studio.jobs import CancelledError, Job
from hands2midi.studio.session import Studio

NOTES = APART[APART.onset < 3]


@pytest.fixture
def webcam():
    with closing(Webcam.of(Take(NOTES, SMALL, Sync(0)), 4)) as camera:
        yield camera


def test_a_take_is_recorded_through_mishaps_and_opens(tab, piano, webcam, tmp_path):
    with serving(tmp_path) as address:
        page = tab(f"{address}#/record")
        expect(page.locator("#capture")).to_contain_text("A phone can be the camera")
        if not list_cameras():
            expect(page.locator("#camera-missing")).to_contain_text("Plug one in, or use a phone")
        page.get_by_role("combobox", name="Camera").fill(webcam.url)
        page.get_by_role("combobox", name="Keyboard").select_option("piano:out")
        page.get_by_label("Name of the take").fill("Op. 10 No 3 take 2 of the evening")
        button(page, "Start recording").click()
        said(page, "Ready")
        webcam.began = time.perf_counter()
        piano.play(NOTES, webcam.began)
        expect(page.locator("#live-last")).to_contain_text(f"{len(NOTES)} notes")
        expect(page.locator("#live-advice")).to_contain_text("88 keys are in view")
        expect(page.locator("#live-picture")).to_have_js_property("naturalWidth", 640)
        assert_accessible(page)

        page.get_by_role("link", name="Library").click()
        page.reload()
        piano.unplug()
        expect(page.locator("#errors")).to_contain_text("The keyboard is unplugged")
        piano.plug_in()
        expect(page.locator("#errors")).to_be_empty()
        expect(page.locator("#recording")).to_be_in_viewport()
        button(page, "Stop").click()
        page.get_by_role("button", name="Cancel: Splitting the recording").click()

        names = [f"Op. 10 No 3 take 2 of the evening.{end}" for end in ("mp4", "mid")]
        expect(page.locator("#tray-files span")).to_have_text(names)
        page.get_by_text("Options", exact=True).click()
        page.get_by_label("Offset in seconds").fill("1")
        button(page, "Split").click()
        settled(page)
        expect(page.locator("#frame")).to_be_visible()
        page = tab(f"{address}#/record")
        expect(page.get_by_role("combobox", name="Camera")).to_have_value(webcam.url)
    assert len(hands2midi.read_notes(tmp_path / "takes" / names[1])) == len(NOTES)


def test_stopping_makes_a_project_of_the_take(piano, webcam, tmp_path):
    with closing(Studio(tmp_path, [])) as studio:
        studio.capture.start({"camera": webcam.url, "name": "a"}, Job("record", "", studio.workers))
        piano.play(NOTES[:4], time.perf_counter())
        until(lambda: len(studio.capture.state()["notes"]) == 4)

        job = studio.stop()

        until(lambda: job.state != "running", within_s=240)
        assert job.error is None
        assert len(studio.library.take(job.result["project"]).project.decided) == 4


def test_cancelling_while_the_camera_opens_leaves_nothing_running(
    piano, webcam, tmp_path, monkeypatch
):
    with closing(Studio(tmp_path, [])) as studio:
        job, start = Job("record", "", studio.workers), capture.start

        def slowly(*devices):
            job.cancelling = True
            return start(*devices)

        monkeypatch.setattr(capture, "start", slowly)
        with pytest.raises(CancelledError):
            studio.capture.start({"camera": webcam.url}, job)

        assert studio.capture.summary() is None
        assert list((tmp_path / "takes").iterdir()) == []
