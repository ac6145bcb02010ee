"""Mending a take through Chromium, in a hurry and with second thoughts."""

import json
import re

import numpy as np
import pytest
from pieces import on_channels, save_midi, struck
from playwright.sync_api import expect
from printed_scores import SONG, saved
from scores import export, found, perform
from studio_pages import (
    assert_accessible,
    button,
    click_on,
    downloaded,
    head,
    held_back,
    panel,
    press,
    said,
    settled,
)
from tunes import MARCH, UNACCENTED

import hands2midi
from hands2midi import Notation, Notes

# One note to a beat around middle C, which either hand could play.
VAGUE = Notes.of(np.arange(16) / 2, np.arange(16) / 2 + 0.4, [60, 62, 59, 61] * 4)


def stored(project):
    return json.loads(project.read_bytes())


def edits(project):
    return [(edit["kind"], edit["pitch"]) for edit in stored(project)["edits"]]


def test_every_kind_of_edit_is_made_by_keyboard_and_the_commands_give_that_page(
    take, tmp_path, xml
):
    page, project = take()
    click_on(page, head(page, 2, 72))
    said(page, "bar 1, beat 2, C 5, eighth, right hand")

    for key, answer in [
        ("ArrowUp", "Raised C 5 in bar 1 to C sharp 5"),
        ("e", "as Db"),
        ("[", "to 3/32"),
        ("w", "in the lower voice"),
        ("a", "Added F 5"),
        ("x", "in the lower staff"),
        ("Delete", "Deleted F 5"),
        ("u", "Undone: Deleted F 5"),
        ("y", "Put back: Deleted F 5"),
        ("End", "bar 16"),
        (",", "earlier by 1/16"),
        ("PageUp", "bar 15, beat 1"),
        ("f", "A wait after"),
        ("g", "A tuplet of 3"),
        ("v", "twice as long"),
        ("h", "half as long"),
        ("s", "A new piece starts"),
    ]:
        press(page, key)
        said(page, answer)
    page.get_by_label("Count in").fill("three")
    press(page, "Enter")
    expect(page.locator("#errors")).to_contain_text("'three' is not a meter")
    page.get_by_label("Count in").fill("3/4")
    press(page, "Enter")
    expect(page.locator("#errors")).to_be_empty()
    press(page, "Home", " ")
    expect(button(page, "Pause")).to_be_visible()
    for _ in range(4):
        page.wait_for_timeout(400)
        press(page, "t")
    press(page, " ")
    said(page, "The beats follow 4 taps")
    assert_accessible(page)

    hands2midi.score(project, outputs=xml)
    assert found(xml, "//measure[position()<3]/note[pitch/alter=-1]/pitch/step/text()")[0] == "D"
    assert downloaded(page, "score .musicxml", tmp_path).read_bytes() == xml.read_bytes()


def test_quick_keys_mean_the_notes_that_were_selected_when_they_were_pressed(take):
    page, project = take()

    with held_back(page, "**/commands"):
        click_on(page, head(page, 2, 72))
        press(page, "Delete")
        click_on(page, head(page, 6, 76))
        press(page, "Delete")
        click_on(page, head(page, 3, 71))
        press(page, "ArrowUp", "ArrowUp", "a", "ArrowDown")
    settled(page)

    assert edits(project)[:5] == [("delete", 72), ("delete", 76), *[("pitch", 71)] * 2, ("add", 71)]
    assert [edit.get("value") for edit in stored(project)["edits"]] == [None, None, 72, 73, 75, 74]


def test_a_range_outlives_its_edits_and_a_click_selects_what_it_is_on(take):
    page, project = take()
    page.get_by_label("Bars, from").fill("4")
    press(page, "Enter", "ArrowUp", "ArrowUp")
    settled(page)
    expect(page.locator("#selected")).to_contain_text("3 notes in bar 4")
    assert len(edits(project)) == 6

    click_on(page, head(page, 5, 52))  # The hollow of a half note.
    said(page, "E 3, half, left hand")
    click_on(page, page.locator("#score-title"))
    press(page, "Delete")

    said(page, "Select a note first")
    assert len(edits(project)) == 6


def test_keys_work_after_any_click_and_space_never_repeats_a_button(take):
    page, project = take()
    click_on(page, head(page, 2, 72))

    button(page, "Delete").click()
    press(page, " ")
    expect(button(page, "Pause")).to_be_visible()
    press(page, " ")
    page.get_by_label("Loop").click()
    panel(page, "History")
    page.get_by_label("Speed").dispatch_event(
        "pointerdown"
    )  # A list that is opened and shut again.
    page.get_by_label("Speed").focus()
    press(page, "Home", "4")

    said(page, "Put finger 4 on A 2")
    assert edits(project) == [("delete", 72)]


def test_keys_work_on_any_layout(take):
    page, _ = take()
    press(page, "Home")

    for event, answer in [
        ({"key": "к", "code": "KeyR"}, "to the right hand"),  # Russian
        ({"key": "я", "code": "KeyZ", "ctrlKey": True}, "Undone"),
        ({"key": "'", "code": "Digit4"}, "finger 4"),  # French
        ({"key": "r", "code": "KeyO"}, "to the right hand"),  # Dvorak
        ({"key": "]", "code": "Digit9", "ctrlKey": True, "altKey": True}, "Lengthened"),  # German
    ]:
        page.locator("#music").dispatch_event("keydown", event)
        said(page, answer)


def test_a_doubt_gets_its_hand_and_then_its_finger_and_undo_gives_all_back(take, tmp_path):
    page, project = take(save_midi(VAGUE, tmp_path / "vague.mid"))
    first = hands2midi.split(project).notes
    row = int(first.doubtful.argmax())
    other = "L" if first.hand[row] == "R" else "R"
    panel(page, "Doubts")
    doubt = page.locator("#doubtful button").first
    expect(doubt).to_have_text(re.compile(r"bar \d, beat .*, [A-G].* hand, unsure"))

    doubt.press("Enter")
    press(page, other.lower())
    said(page, "Gave")
    press(page, "4")
    said(page, "Put finger 4")
    assert_accessible(page)
    page.reload()
    settled(page)

    (correction,) = stored(project)["corrections"]
    assert (correction["onset"], correction["hand"], correction["finger"]) == (row / 2, other, 4)
    assert hands2midi.split(project).notes.hand[row] == other
    press(page, "Control+z", "Control+z")
    said(page, "Undone: Gave")
    assert struck(downloaded(page, "split .mid", tmp_path)) == on_channels(first)
    assert hands2midi.split(project).notes.confidence.tolist() == first.confidence.tolist()


def test_settings_outlive_a_reload_and_stay_with_their_take(take):
    page, project = take()
    other, _ = take()
    panel(page, "Rhythm")
    page.get_by_label("Meter", exact=True).fill("3/4")
    press(page, "Enter")
    page.get_by_label("Key", exact=True).fill("H")
    press(page, "Enter")
    expect(page.locator("#errors")).to_contain_text("'H' is not a key")
    expect(page.get_by_label("Key", exact=True)).to_have_value("")
    panel(page, "Page")
    page.get_by_label("Title").first.fill("<img src=x onerror=alert(1)>")

    page.reload()

    expect(page.locator("#score-title")).to_have_text("<img src=x onerror=alert(1)>")
    assert stored(project)["settings"] == {"meter": "3/4", "title": "<img src=x onerror=alert(1)>"}
    page.goto(other.url)
    expect(page.locator("#score-title")).to_have_text("march")
    expect(page.locator("#time-settings [name=meter]")).to_have_value("")


def test_another_tabs_work_is_kept_and_a_clash_is_refused(take, tab):
    page, project = take()
    settled(other := tab(page.url))

    with held_back(other, "**/pulse*"), held_back(other, "**/commands"):
        click_on(other, head(other, 3, 71))
        press(other, "ArrowUp")
        click_on(other, head(other, 2, 72))
        press(other, "ArrowDown")
        click_on(page, head(page, 2, 72))
        press(page, "ArrowUp")
        said(page, "Raised")

    expect(other.locator("#errors")).to_contain_text("changed in another tab")
    expect(other.locator("#selected")).to_contain_text("C sharp 5")
    assert [(e["pitch"], e["value"]) for e in stored(project)["edits"]] == [(72, 73), (71, 72)]
    click_on(page, head(page, 3, 71))
    expect(page.locator("#selected")).to_contain_text("beat 2.5, C 5")


def test_a_failed_save_is_taken_back_on_screen(take):
    page, project = take()
    click_on(page, head(page, 2, 72))
    project.rename(aside := project.with_suffix(".aside"))
    (project / "in the way").mkdir(parents=True)

    press(page, "Delete")

    expect(page.locator("#errors")).to_contain_text(f"{project.name} ")
    assert str(project.parent) not in page.locator("#errors").inner_text()
    expect(page.locator(".chosen:not(.going)")).to_have_attribute("data-note", str(128 * 2 + 72))
    (project / "in the way").rmdir()
    project.rmdir()
    aside.rename(project)
    press(page, "Delete")
    said(page, "Deleted C 5")
    expect(page.locator("#errors")).to_be_empty()


def test_a_slip_that_clean_leaves_off_is_listed_and_restored(take, tmp_path):
    tune = hands2midi.read_notes(export(MARCH, tmp_path / "march.mid", bpm=100))
    rows = np.insert(np.arange(len(tune)), 6, 6)
    brushed = np.arange(len(rows)) == 7
    notes = tune[rows]
    notes = notes.with_columns(
        pitch=notes.pitch - brushed,
        velocity=np.where(brushed, 15, 70),
        offset=np.where(brushed, notes.onset + 0.02, notes.offset),
    )
    page, project = take(save_midi(notes, tmp_path / "brushed.mid"), clean=True)

    button(page, "1 left off").click()
    page.get_by_role("button", name=re.compile("Restore bar 1, .* 5")).click()

    expect(page.locator("#to-left-off")).to_be_hidden()
    expect(head(page, 7, 75)).to_be_attached()
    assert len(hands2midi.score(project).notes) == len(notes)


def test_a_rival_reading_is_previewed_and_chosen(take, tmp_path):
    page, project = take(save_midi(perform(UNACCENTED, bpm=220, rubato=0.02), tmp_path / "a.mid"))
    panel(page, "Rhythm")
    second = page.locator("#rivals button").nth(1)
    expect(second.locator(".notehead").first).to_be_attached()
    expect(page.locator("#rivals")).not_to_contain_text("Reading")

    second.click()

    said(page, "Reading: 2")
    assert second.inner_text().startswith(hands2midi.score(project).meter)
    assert "--" not in page.locator("body").inner_text()


def test_a_range_of_bars_loops_alone_and_is_downloaded(take, tmp_path):
    page, _ = take()
    page.evaluate("""() => {
      const start = AudioBufferSourceNode.prototype.start;
      window.struck = [];
      AudioBufferSourceNode.prototype.start = function (...when) {
        window.struck.push(this.buffer.duration);
        start.apply(this, when);
      };
    }""")
    page.get_by_label("Bars, from").fill("4")
    press(page, "Enter")
    page.get_by_label("Loop").check()
    page.get_by_label("Speed").select_option("1.5")

    button(page, "Play").first.click()
    page.wait_for_function("() => window.struck.length > 7")
    press(page, " ")

    # A sample's length tells its key: the bar has three, and the next begins with a fourth.
    assert len(set(page.evaluate("window.struck"))) == 3
    table = hands2midi.read_notes(downloaded(page, "score .csv", tmp_path))
    assert sorted(table.pitch) == [45, 69, 72]


def test_an_edition_is_shown_as_printed_and_comes_back_as_finger_gives_it(take, tmp_path, xml):
    page, project = take(saved(SONG, tmp_path / "song.musicxml"))
    expect(page.locator("#lines")).to_contain_text("Étude")
    expect(page.locator("#lines .ending")).to_have_count(2)

    click_on(page, head(page, 2, 74))
    press(page, "4", "Delete")
    expect(page.locator("#errors")).to_contain_text("takes only hands and fingers")
    expect(page.locator("#lines .fing")).to_have_text(["1", "4"])

    own = downloaded(page, "score .musicxml", tmp_path)
    assert (found(own, "//fingering/text()"), "<!-- kept -->" in own.read_text("utf-8")) == (
        ["1", "4"],
        True,
    )
    hands2midi.finger(project, outputs=xml, notation=Notation())
    assert downloaded(page, "finger .musicxml", tmp_path).read_bytes() == xml.read_bytes()


def test_tablature_is_shown_and_each_note_says_its_string(take):
    page, _ = take()
    panel(page, "Page")

    page.get_by_role("combobox", name="Show").select_option("guitar")

    expect(page.locator("#lines .tabGrp").first).to_be_attached()
    page.locator("#music").press("Home")
    expect(page.locator("#selected")).to_contain_text("string 5, fret 0")


@pytest.mark.parametrize("size", [(1280, 720), (640, 360)])
def test_status_errors_and_music_stay_in_sight(take, size):
    page, _ = take(size=size)

    press(page, "End", "0")

    for part in ("#errors p", "#status", ".chosen .notehead", "[data-action=download]"):
        expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
    assert page.evaluate("document.documentElement.scrollWidth") <= size[0]
    press(page, "F1")
    assert_accessible(page)
