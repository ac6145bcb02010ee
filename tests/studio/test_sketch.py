"""Drawings, by pointer and by keyboard."""

import csv
import json
from pathlib import Path

import pytest
from playwright.sync_api import expect
from studio_pages import assert_accessible, button, downloaded, press, said, serving, settled

import hands2midi


@pytest.fixture
def page(studio, tab):
    page = tab(studio.address)
    button(page, "New drawing").click()
    expect(page.locator("#ink")).to_be_visible()
    return page


def drag(page, tool, *points, button="left"):
    page.get_by_label(tool, exact=True).check()
    box = page.locator("#ink").bounding_box()
    for number, (x, y) in enumerate(points):
        page.mouse.move(box["x"] + x, box["y"] + y, steps=3)
        if not number:
            page.mouse.down(button=button)
    page.mouse.up(button=button)


def strokes(page, folder):
    layers = json.loads(downloaded(page, "drawing .json", folder).read_bytes())["layers"]
    return [[stroke["tool"] for stroke in layer["strokes"]] for layer in layers]


def test_notes_and_glissandi_are_drawn_by_keyboard_and_each_is_announced(page, tmp_path):
    for key, answer in [
        ("ArrowUp", "Cursor at step 1, C sharp 4"),
        ("Enter", "Note C sharp 4, at step 1, for 2 steps"),
        ("Shift+ArrowRight", "for 3 steps"),
        ("ArrowUp", "Note D 4"),
        ("Enter", "Note D 4, at step 4"),
        ("g", "Glissando from D 4 to F sharp 4, at step 6, for 4 steps"),
        ("Shift+ArrowUp", "to G 4"),
        ("ArrowRight", "at step 7"),
        ("p", "at step 4, for 2 steps. 2 of 3"),
        ("Delete", "Deleted: Note D 4"),
        (" ", "Voice 1: 2 notes, 1 gliding"),
    ]:
        press(page, key)
        said(page, answer)
    assert_accessible(page)

    project = downloaded(page, "project .hands2midi", tmp_path)
    (voice,) = hands2midi.sketch(project, outputs=tmp_path / "own.csv").voices
    assert [e.midicents[n] for e in voice.events for n in (0, -1)] == pytest.approx(
        [6200, 6200, 6200, 6700], abs=15
    )
    shown = downloaded(page, "sketch .csv", tmp_path)
    assert shown.read_bytes() == (tmp_path / "own.csv").read_bytes()


def test_settings_are_saved_and_undo_leaves_fields_alone(page, tmp_path):
    page.get_by_label("Length in ms").fill("4000")
    page.get_by_label("Steps to the octave").fill("19")
    drag(page, "Pen", (50, 50), (90, 80))
    drag(page, "Line", (20, 225), (400, 40), (600, 225))

    press(page, "Control+z")
    said(page, "Undone: Drew a stroke")
    expect(page.get_by_label("Steps to the octave")).to_have_value("19")
    page.reload()

    expect(page.get_by_label("Length in ms")).to_have_value("4000")
    expect(page.get_by_label("Steps to the octave")).to_have_value("19")
    assert strokes(page, tmp_path) == [["pen"]]


def test_an_erased_layer_is_no_voice_and_blocks_nothing(page, tmp_path):
    drag(page, "Line", (20, 225), (200, 225))
    drag(page, "Eraser", (5, 225), (220, 225))
    page.locator("#import").set_input_files(Path(__file__).parents[2] / "sample_media/drawing.svg")
    said(page, "Imported the layer drawing")

    with downloaded(page, "sketch .csv", tmp_path).open(encoding="utf-8-sig") as table:
        assert {row["voice"] for row in csv.DictReader(table)} == {"drawing"}


def test_only_the_main_button_and_the_first_finger_draw(page, tmp_path):
    drag(page, "Pen", (50, 50), (90, 80), button="right")
    browser = page.context.new_cdp_session(page)
    for kind, fingers in [("Start", 1), ("Start", 2), ("Move", 2), ("End", 0)]:
        points = [
            {"x": 200 + 90 * (kind == "Move"), "y": 300 + 99 * n, "id": n} for n in range(fingers)
        ]
        browser.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})

    said(page, "Drew a stroke")
    settled(page)
    assert strokes(page, tmp_path) == [["pen"]]


def test_an_unreadable_drawing_is_named_and_never_overwritten(tab, tmp_path):
    (work := tmp_path / "work" / "projects").mkdir(parents=True)
    files = [work.parent / "drawing.json", work / "Sketch.hands2midi"]
    for path in files:
        path.write_text('{"drawing": {"layers": [')

    with serving(work.parent) as address:
        page = tab(address)
        expect(page.locator("#library-warnings")).to_contain_text("drawing.json is not a drawing")
        expect(page.locator("#projects")).to_contain_text("Sketch.hands2midi is not a project")
        button(page, "New drawing").click()
        expect(page.locator("#ink")).to_be_visible()
        press(page, "Enter")
        settled(page)

    assert {path.read_text() for path in files} == {'{"drawing": {"layers": ['}
