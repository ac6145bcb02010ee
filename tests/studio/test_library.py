"""Files, jobs and the library, through Chromium."""

import json
import re
import shutil
from pathlib import Path

import pypdf
from pieces import APART, CROSSING, on_channels, save_midi, struck
from playwright.sync_api import expect
from scores import export
from studio_pages import (
    ask,
    assert_accessible,
    button,
    click_on,
    downloaded,
    head,
    panel,
    press,
    said,
    serving,
    settled,
)
from tunes import MARCH

import hands2midi
from hands2midi.media.tables import notes_csv
from hands2midi.sources import read_any
from hands2midi.studio.new_takes import notes_id

FIXTURES = Path(__file__).parents[1] / "fixtures"


def drop(page, *files):
    page.locator("#upload").set_input_files(files)
    for file in files:
        expect(page.locator("#tray-files")).to_contain_text(file.name)


def test_a_wrong_pair_is_mended_and_the_take_is_shown_beside_its_video(
    studio, tab, crossing, ffmpeg, tmp_path
):
    parts = [tmp_path / "no browser plays 9.wmv", tmp_path / "no browser plays 10.wmv"]
    ffmpeg("-i", crossing.video, "-t", 5, "-q:v", 2, parts[0])
    ffmpeg("-i", crossing.video, "-ss", 5, "-q:v", 2, parts[1])
    page = tab(studio.address)
    drop(page, *reversed(parts), save_midi(APART[:3], tmp_path / "wrong.mid"))

    button(page, "Split").click()
    expect(page.locator("#errors")).to_contain_text("give an Offset under Options")
    assert not re.search("--|uploads", page.locator("#errors").inner_text())
    drop(page, crossing.midi)
    expect(page.locator("#errors")).to_be_empty()
    expect(page.locator("#tray-files span")).to_have_text([*(p.name for p in parts), "take.mid"])
    assert_accessible(page)
    button(page, "Split").click()
    expect(page.locator("#jobs")).to_contain_text("Splitting take")
    page.reload()

    settled(page)
    press(page, "End")
    frame = page.locator("#frame")
    expect(frame).to_have_attribute("src", re.compile(f"frames/{CROSSING.onset[-1] + 0.04:.3f}"))
    expect(frame).to_have_js_property("naturalWidth", 960)
    assert struck(downloaded(page, "split .mid", tmp_path)) == on_channels(CROSSING)
    assert_accessible(page)
    page.get_by_role("link", name="Library").click()
    drop(page, parts[0])
    expect(page.locator("#tray-files li")).to_have_count(1)
    assert len(list(studio.folder.rglob(parts[0].name))) == 1


def test_a_dropped_folder_gives_its_files(studio, tab, tmp_path):
    (folder := tmp_path / "lesson").mkdir()
    save_midi(APART, folder / "in a folder.mid")
    (folder / "Thumbs.db").write_text("no music")
    page = tab(studio.address)
    data = {"items": [], "files": [str(folder)], "dragOperationsMask": 1}

    browser = page.context.new_cdp_session(page)
    drag = {"x": 600, "y": 400, "data": data}
    page.evaluate("addEventListener('drop', () => { window.dropped = true; })")
    # Chromium discards a drop that comes before the page's answer to the hovering.
    for _ in range(100):
        for step in ("dragEnter", "dragOver", "drop"):
            browser.send("Input.dispatchDragEvent", drag | {"type": step})
            page.wait_for_timeout(100)
        if page.evaluate("window.dropped"):
            break

    expect(page.locator("#tray-files span")).to_have_text(["in a folder.mid"])
    expect(page.locator("#errors")).to_be_empty()


def test_an_option_stays_in_sight_and_goes_with_its_files(studio, tab, tmp_path):
    page = tab(studio.address)
    drop(page, save_midi(APART[:9], tmp_path / "first.mid"))
    page.get_by_text("Options", exact=True).click()
    page.get_by_label("Tracks").fill("1")

    page.reload()
    expect(page.get_by_label("Tracks")).to_be_visible()
    button(page, "Split").click()
    panel(page, "Page")
    expect(page.locator("#take-options")).to_have_text("It was split with the tracks 1.")
    press(page, "Home", "Delete")
    button(page, "Split again with other options").click()
    page.get_by_label("Tracks").fill("")
    button(page, "Split").click()

    panel(page, "History")
    expect(page.locator("#take-history")).to_contain_text('Earlier edit: "delete"')
    page.get_by_role("link", name="Library").click()
    drop(page, save_midi(APART[:8], tmp_path / "second.mid"))
    expect(page.get_by_label("Tracks")).to_have_value("")


def test_edits_do_not_wait_for_an_export_which_outlives_a_reload(take, tmp_path):
    page, _ = take(export(MARCH, tmp_path / "march.mid", bpm=20))
    button(page, "Download").click()
    page.get_by_label("Format").select_option("animate .mp4")
    button(page, "Save").click()
    expect(page.locator("#jobs")).to_contain_text("march-animate.mp4")

    press(page, "Home", "Delete")
    said(page, "Deleted A 2")
    page.reload()

    page.get_by_role("button", name="Cancel: Making march-animate.mp4").click()
    said(page, "Cancelled")
    expect(page.locator("#jobs")).to_be_empty()


def test_earlier_work_is_taken_over_and_history_outlives_a_restart(tab, tmp_path):
    midi, work = export(MARCH, tmp_path / "march.mid", bpm=100), tmp_path / "work"
    name, notes = f"march-{notes_id(read_any(midi))}", hands2midi.read_notes(midi)
    edit = {"kind": "delete", "onset": notes.onset[2], "pitch": 72}
    for path, content in {
        work / "corrections" / f"{name}.csv": notes_csv(notes[:1].with_columns(hand="L", finger=5)),
        work / "edits" / f"{name}.json": json.dumps({"version": 1, "edits": [edit]}).encode(),
        work / "drawing.json": (FIXTURES / "drawing-v1.json").read_bytes(),
    }.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)

    with serving(work, midi) as address:
        settled(page := tab(address))
        expect(head(page, 2, 72)).to_have_count(0)
        click_on(page, head(page, 3, 71))
        press(page, "ArrowUp")
        said(page, "Raised")
        settled(page)
        own = page.url.partition("#")[2]
    expect(page.locator("#errors")).to_contain_text("The studio does not answer")

    with serving(work) as address:
        page = tab(address)
        expect(page.locator("#projects strong")).to_have_text(["march", "Drawing"])
        expect(page.locator("#projects li").first).to_contain_text(
            re.compile(r"Take · 0:38 · .*20")
        )
        expect(page.locator("#projects img").first).to_have_js_property("naturalWidth", 480)
        page.get_by_role("link", name="march").click()
        panel(page, "History")
        page.get_by_role("button", name=re.compile("Take out: Earlier edit")).click()
        expect(head(page, 2, 72)).to_be_attached()
        assert page.url.endswith(own)
        assert_accessible(page)
        made = hands2midi.score(work / "projects" / "march.hands2midi").notes
        assert (made.hand[0], made.finger[0], made.pitch[2:4].tolist()) == ("L", 5, [72, 72])
        assert len(pypdf.PdfReader(downloaded(page, "score .pdf", tmp_path)).pages) == 1
        drawing = ask(address, "library")["projects"][1]["id"]
        page.goto(f"{address}#/project/{drawing}")
        kept = json.loads(downloaded(page, "drawing .json", tmp_path).read_bytes())
        assert kept == json.loads((work / "drawing.json").read_bytes())


def test_a_project_is_handed_on_with_its_files(take, tmp_path):
    page, project = take(title="Handed on")
    press(page, "Home", "Delete")
    (sent := tmp_path / "sent").mkdir()
    files = [downloaded(page, "project .hands2midi", sent)]
    page.get_by_role("link", name="Library").click()
    button(page, "Remove Handed on").click()
    said(page, "Its file is kept")
    files.append(shutil.move(tmp_path / "march.mid", sent))

    page.locator("#upload").set_input_files(files)

    expect(page.locator("#score-title:visible")).to_have_text("Handed on")
    press(page, "Control+z")
    said(page, "Undone: Deleted A 2")
    assert (project.parents[1] / "removed" / project.name).exists()
    assert str(tmp_path) not in files[0].read_text("utf-8")
