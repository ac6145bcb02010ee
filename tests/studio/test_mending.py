"""Mending the score, and seeing and hearing the take, through Chromium."""

import json
import re

import numpy as np
from playwright.sync_api import expect
from scores import export, found
from studio_pages import assert_accessible, downloaded, said, view
from tunes import MARCH

import hands2midi
from hands2midi.studio.sound import PART_S, RATE_HZ, Sound
from hands2midi.studio.wording import for_the_page
from hands2midi.vision.sync.clock import Sync


def edits(tmp_path):
    (path,) = (tmp_path / "work/edits").iterdir()
    return path, [(e["kind"], e.get("value")) for e in json.loads(path.read_text())["edits"]]


def test_notes_are_mended_by_keyboard_and_survive_a_restart(studio, tmp_path, xml):
    midi = export(MARCH, tmp_path / "march.mid", bpm=100)
    page = studio(midi)
    view(page, "Score")
    said(page, "Engraved")
    expect(page.locator("#score-said")).to_contain_text("open to correction: Tempo, Meter")
    page.locator("#n2-1 .notehead").click()
    said(page, "bar 1, beat 2, C 5, eighth, right hand")

    for key, answer in [
        ("ArrowUp", "C sharp 5"),
        ("e", "D flat 5"),
        ("[", "dotted 16th"),
        ("w", "lower voice"),
        ("a", "F 5"),
        ("x", "left hand"),
        ("Delete", "Deleted 1 note"),
        ("u", "Undone"),
        ("y", "Redone"),
    ]:
        page.locator("#pages").press(key)
        said(page, answer)
    assert_accessible(page)

    path, kinds = edits(tmp_path)
    assert [kind for kind, _ in kinds] == [
        "pitch",
        "spelling",
        "length",
        "voice",
        "add",
        "staff",
        "delete",
    ]
    hands2midi.score(midi, outputs=xml, notation=hands2midi.Notation(edits=path))
    assert found(xml, "//measure[1]/note[pitch/alter=-1]/pitch/step/text()") == ["D"]
    page = studio(midi)
    page.get_by_label("Format").select_option("score .musicxml")
    assert downloaded(page, "Download", tmp_path).read_text() == xml.read_text()


def test_a_part_is_mended_and_printed_as_score_would_print_it(studio, tmp_path, xml):
    page = studio(midi := export(MARCH, tmp_path / "march.mid", bpm=100))
    view(page, "Score")
    said(page, "Engraved")
    page.locator("#n2-1 .notehead").click()
    page.locator("#pages").press("ArrowUp")
    said(page, "C sharp 5")

    page.get_by_label("From", exact=True).fill("4.7")
    page.keyboard.press("Tab")
    expect(page.locator("#score-said")).to_contain_text("before or after the part")
    page.locator("#n2-1 .notehead").click()
    page.locator("#pages").press("Delete")
    said(page, "Deleted 1 note")

    path, kinds = edits(tmp_path)
    assert kinds == [("pitch", 73), ("delete", None)]
    assert json.loads(path.read_text())["edits"][1]["onset"] > 4.7
    expect(page.locator("#score-said")).not_to_contain_text("no such note")
    hands2midi.score(midi, outputs=xml, from_s=4.7, notation=hands2midi.Notation(edits=path))
    view(page, "Open")
    page.get_by_label("Format").select_option("score .musicxml")
    assert downloaded(page, "Download", tmp_path).read_text() == xml.read_text()


def test_bars_are_mended_on_the_roll(studio, tmp_path):
    page = studio(export(MARCH, tmp_path / "march.mid", bpm=100))
    view(page, "Review")
    page.locator("#roll").press("Home")
    for _ in range(18):
        page.keyboard.press("ArrowRight")

    page.get_by_role("button", name="A bar starts here").click()
    said(page, re.compile(r"Mended: bar \d, beat 1,"))
    page.get_by_label("From here, count in").fill("three")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("'three' is not a meter")
    page.get_by_label("From here, count in").fill("3/4")
    page.keyboard.press("Enter")
    said(page, "Mended")
    page.locator("#roll").press(" ")
    for _ in range(4):
        page.wait_for_timeout(500)
        page.keyboard.press("t")
    page.keyboard.press(" ")

    said(page, "The beats follow your 4 taps")
    assert [kind for kind, _ in edits(tmp_path)[1]] == ["bar", "meter", "taps"]


def test_n_goes_to_the_next_doubtful_bar(studio, tmp_path):
    onset = np.cumsum(np.random.default_rng(0).uniform(0.1, 0.7, 60))
    rows = "".join(f"{at},{at + 0.2},{60 + n * 5 % 17}\n" for n, at in enumerate(onset))
    (path := tmp_path / "aimless.csv").write_text("onset,offset,pitch\n" + rows)
    page = studio(path)
    view(page, "Score")
    said(page, "Engraved")

    page.locator("#pages").press("n")

    said(page, "doubtful bar")
    expect(page.locator("#pages .doubtful .chosen").first).to_be_attached()


def test_the_picture_is_straightened_and_the_take_plays_its_own_sound(
    studio, crossing, ffmpeg, tmp_path
):
    video = tmp_path / "with sound.mkv"
    ffmpeg(
        "-i",
        crossing.video,
        "-f",
        "lavfi",
        "-i",
        "anullsrc",
        "-shortest",
        "-map",
        "0:v",
        "-map",
        "1:a",
        "-c:v",
        "copy",
        video,
    )
    page = studio(video, crossing.midi)
    view(page, "Review")

    page.locator("#picture").select_option("near")
    expect(page.locator("#frame")).to_have_js_property("naturalHeight", 550)
    with page.expect_response(re.compile("sound/0")) as answer:
        page.locator("#roll").press(" ")

    assert answer.value.ok


def test_the_sound_is_on_the_clock_of_the_notes(ffmpeg, tmp_path):
    click = "aevalsrc=between(t\\,9\\,9.01):d=12"
    ffmpeg("-f", "lavfi", "-i", click, path := tmp_path / "click.flac")

    samples = np.frombuffer(Sound.of((path,), Sync(2.0)).samples(1), "<f4")

    assert abs(PART_S + np.argmax(samples > 0.5) / RATE_HZ - 7) < 0.002


def test_advice_names_fields_and_never_flags():
    said = [
        "No fit. Check the files, or give --offset or --onsets.",
        "Took track 1; --track chooses others.",
    ]

    assert for_the_page(said) == [
        "No fit. Check the files, or give an Offset under Options.",
        "Took track 1.",
    ]
