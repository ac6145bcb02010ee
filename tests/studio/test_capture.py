import time
from contextlib import closing

from conftest import SMALL
from devices import Webcam
from pieces import APART
from playwright.sync_api import expect
from studio_pages import assert_accessible, said

import hands2midi
from hands2midi import Sync
from hands2midi.simulation.filming import Take


def test_a_take_is_recorded_and_opens_in_review(studio, piano, tmp_path):
    notes = APART[APART.onset < 3]
    with closing(Webcam.of(Take(notes, SMALL, Sync(0)), 4)) as webcam:
        page = studio()
        page.get_by_role("tab", name="Record").click()
        page.get_by_label("Camera number or address").fill(webcam.url)
        page.get_by_role("combobox", name="Keyboard").select_option("piano:out")
        page.get_by_role("button", name="Start recording").click()
        said(page, "Ready")
        webcam.began = time.perf_counter()
        piano.play(notes, webcam.began)

        expect(page.locator("#capture-last")).to_contain_text(f"{len(notes)} notes")
        expect(page.locator("#capture-advice")).to_contain_text("88 keys are in view")
        expect(page.locator("#capture-picture")).to_have_js_property("naturalWidth", 640)
        assert_accessible(page)
        page.get_by_role("button", name="Stop and review").click()

        expect(page.locator("#frame")).to_be_visible()
    assert len(hands2midi.read_notes(next(tmp_path.glob("work/takes/*.mid")))) == len(notes)
