"""The real server, used through Chromium."""

import http.client
import json
import re
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pypdf
from pieces import APART, CROSSING, eventually, on_channels, save_midi, struck
from playwright.sync_api import expect
from studio_pages import assert_accessible, downloaded, said, serving, split, view

import hands2midi
from hands2midi import Notes
from hands2midi.studio.actions import FORMATS

# One note to a beat around middle C, which either hand could play.
VAGUE = Notes.of(np.arange(16) / 2, np.arange(16) / 2 + 0.4, [60, 62, 59, 61] * 4)


def test_a_dropped_take_is_split_shown_and_downloaded(studio, crossing, ffmpeg, tmp_path):
    ffmpeg("-i", crossing.video, "-q:v", 2, video := tmp_path / "no browser plays.wmv")
    page = studio()
    page.locator("#upload").set_input_files([video, crossing.midi])
    said(page, "Ready")

    page.get_by_role("button", name="Split", exact=True).click()
    page.get_by_role("button", name="Cancel").click()
    said(page, "Cancelled")
    split(page)

    assert struck(downloaded(page, "Download", tmp_path)) == on_channels(CROSSING)
    assert_accessible(page)
    view(page, "Review")
    page.locator("#roll").press("End")
    frame = page.locator("#frame")
    expect(frame).to_have_attribute("src", re.compile(f"frames/{CROSSING.onset[-1] + 0.04:.3f}"))
    expect(frame).to_have_js_property("naturalWidth", 640)
    page.locator("#roll").press("Home")
    page.locator("#roll").press(" ")
    expect(frame).to_have_attribute("src", re.compile(r"frames/[1-4]\."))
    assert_accessible(page)


def test_doubts_are_corrected_by_keyboard_and_survive_a_restart(studio, tmp_path):
    midi = save_midi(VAGUE, tmp_path / "vague.mid")
    guessed = hands2midi.split(midi).notes
    page = studio(midi)
    view(page, "Review")
    doubts = page.locator("#doubts button")
    expect(doubts.first).to_have_text(re.compile(r"bar \d, [A-G].* \d, (left|right) hand, unsure"))
    row = int(guessed.doubtful.argmax())
    other = "L" if guessed.hand[row] == "R" else "R"

    doubts.first.press("Enter")
    page.keyboard.press(other.lower())
    said(page, "followed")
    page.locator("#roll").press("End")
    for key in ("Shift+ArrowLeft", "Shift+ArrowLeft", "3"):
        page.keyboard.press(key)
    said(page, "Saved 3 notes")
    (saved,) = (tmp_path / "work/corrections").iterdir()
    assert hands2midi.read_notes(saved).finger.tolist() == [0, 3, 3, 3]
    page.keyboard.press("Control+z")
    said(page, "Undone")

    page = studio(midi)
    corrected = hands2midi.split(midi, corrections=saved).notes
    assert (len(hands2midi.read_notes(saved)), corrected.hand[row]) == (1, other)
    assert struck(downloaded(page, "Download", tmp_path)) == on_channels(corrected)


def test_the_score_plays_and_is_engraved_again(studio, tmp_path):
    page = studio(save_midi(APART, tmp_path / "<img src=x onerror=alert(1)>.mid"))
    view(page, "Score")
    said(page, "Engraved")
    expect(page.locator("#pages")).to_contain_text("<img src=x onerror=alert(1)>")

    page.get_by_label("Meter", exact=True).fill("3/4")
    page.get_by_label("Meter", exact=True).press("Tab")
    said(page, "of 3/4")
    page.get_by_label("Mute left").check()
    page.get_by_role("button", name="Play").click()
    expect(page.locator("#pages .note.R").first).to_be_attached()
    page.get_by_role("button", name="Stop").click()
    expect(page.locator("#pages .note.R")).to_have_count(0)
    assert_accessible(page)

    staff = "id => { const s = document.getElementById(id).closest('.staff'); "
    staff += "return [...s.parentNode.querySelectorAll('.staff')].indexOf(s) }"
    before = page.evaluate(staff, "n0-1")
    page.locator("#pages").press("ArrowRight")
    page.keyboard.press("m")
    eventually(lambda: page.evaluate(staff, "n0-1") == 1 - before, "the note to change staff")
    assert len(pypdf.PdfReader(downloaded(page, "Save as PDF", tmp_path)).pages) == 1

    page.get_by_label("Key", exact=True).fill("H")
    page.get_by_label("Key", exact=True).press("Tab")
    expect(page.get_by_role("alert")).to_contain_text("'H' is not a key")
    page.get_by_label("Key", exact=True).fill("")
    page.locator("[name=show]").select_option("guitar")
    expect(page.locator("#pages .tabGrp").first).to_be_attached()


def test_every_format_downloads(studio, tmp_path):
    page = studio(save_midi(APART[:3], tmp_path / "a.mid"))

    for kind in ("corrections", "edits", "score", "finger", "tab", "animate", "chords"):
        for suffix in FORMATS[kind]:
            page.get_by_label("Format").select_option(f"{kind} {suffix}")
            path = downloaded(page, "Download", tmp_path)
            assert (path.name, path.stat().st_size > 10) == (f"a-{kind}{suffix}", True)

    page.get_by_label("Format").select_option("split .mp4")
    page.get_by_role("button", name="Download").click()
    expect(page.get_by_role("alert")).to_have_text("That needs a video, and this take has none.")


def test_drawing_erasing_importing_and_hearing(studio, tmp_path):
    page = studio()
    view(page, "Sketch")
    box = page.locator("#ink").bounding_box()

    def drag(tool, *points):
        page.get_by_label(tool, exact=True).check()
        for number, (x, y) in enumerate(points):
            page.mouse.move(box["x"] + x, box["y"] + y, steps=4)
            if not number:
                page.mouse.down()
        page.mouse.up()

    drag("Line", (20, 225), (400, 40), (1200, 225))
    drag("Eraser", (300, 200), (300, 250))
    drag("Pen", (50, 50), (90, 80))
    page.get_by_role("button", name="Undo").click()
    page.locator("#import").set_input_files(Path(__file__).parents[2] / "sample_media/drawing.svg")
    said(page, "Imported")
    page.get_by_role("button", name="Hear it").click()

    said(page, "Voice 1: 2 notes, from 6600 to 6600")
    assert page.locator("#ink").evaluate("canvas => canvas.width") > 2000
    assert downloaded(page, "Export", tmp_path).read_text().startswith("roll [clefs")
    assert_accessible(page)
    page = studio()
    view(page, "Sketch")
    expect(page.locator("[name=layer] option")).to_have_text(["Voice 1", "drawing"])


def test_drawing_version_1(studio, tmp_path):
    stored = Path(__file__).parents[1] / "fixtures/drawing-v1.json"
    page = studio()
    view(page, "Sketch")

    page.locator("#import").set_input_files(stored)
    said(page, "Imported")
    page.get_by_role("button", name="Hear it").click()

    said(page, "Cello: 1 note, 1 gliding")
    said(page, "Flute: 2 notes")
    assert json.loads(downloaded(page, "Save the drawing", tmp_path).read_text()) == json.loads(
        stored.read_text()
    )


def test_only_the_page_is_served_and_only_its_own_files(tmp_path):
    (secret := tmp_path / "secret.mid").write_text("private")
    with serving(tmp_path / "work") as address:
        parts = urlsplit(address)

        def ask(method, path, body=None, **headers):
            connection = http.client.HTTPConnection(parts.netloc)
            connection.request(
                method, path, body, {k.replace("_", "-"): v for k, v in headers.items()}
            )
            response = connection.getresponse()
            return response.status, response.read().decode()

        home = parts.path
        assert parts.hostname == "127.0.0.1"
        assert ask("GET", home + "state")[0] == 200
        assert ask("GET", "/state")[0] == ask("GET", f"{home[:-2]}/state")[0] == 403
        assert ask("GET", home + "state", Host="example.com")[0] == 403
        assert ask("POST", home + "files?name=a.mid", "x", Origin="http://example.com")[0] == 403
        assert ask("GET", home + "../guard.py")[0] == ask("GET", home + "%2e%2e/guard.py")[0] == 404
        assert ask("GET", f"{home}downloads/{secret}")[0] == 404
        assert ask("POST", home + "files?name=a.mp4", Content_Length=str(2**35))[0] == 413
        assert ask("PUT", home + "drawing", "[1]")[0] == 400

        assert ask("POST", home + "files?name=../../../secret.mid", "new")[0] == 200
        job = json.loads(ask("POST", home + "actions/split", json.dumps({"midi": str(secret)}))[1])
        eventually(
            lambda: "no longer open" in ask("GET", f"{home}jobs/{job['id']}")[1], "a refusal"
        )
    assert secret.read_text() == "private"
    assert [path.name for path in (tmp_path / "work").rglob("*.mid")] == ["_.._.._secret.mid"]
