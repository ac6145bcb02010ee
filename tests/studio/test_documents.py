"""Open projects, without a browser: their history, their lines, and all their downloads."""

import json
import secrets
import shutil
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pieces import APART, save_midi
from scores import export, written
from tunes import MARCH

import hands2midi
from hands2midi.media.encoding import SOUND_HZ
from hands2midi.progress import silent
from hands2midi.studio import exports, tones
from hands2midi.studio.document import Command
from hands2midi.studio.library import Library
from hands2midi.studio.takes.layout import layout_of_project
from hands2midi.studio.takes.sheet import Sheet
from hands2midi.studio.takes.sound import PART_S, RATE_HZ, Sound
from hands2midi.studio.takes.table import splices
from hands2midi.studio.takes.take import Take
from hands2midi.studio.wording import Wording
from hands2midi.studio.workers import Workers
from hands2midi.vision.sync.clock import Sync
from hands2midi.workflows.project.file import Project

FIXTURES = Path(__file__).parents[1] / "fixtures"
C5 = 128 * 2 + 72


def opened(path):
    return Take("", path, Wording(), Workers())


def march(tmp_path, times=1):
    rows = [(s, at + 64 * n, length, key) for n in range(times) for s, at, length, key in MARCH]
    path = tmp_path / "a.hands2midi"
    hands2midi.split(export(rows, tmp_path / "a.mid", bpm=100), outputs=path)
    return opened(path)


def run(document, kind, notes=(), value=None, *, key=None):
    base = document.history.revision
    return document.run(Command(key or secrets.token_hex(4), "tab", base, kind, [*notes], value))


def test_an_edit_of_a_long_take_shows_at_once_and_changes_only_its_line(tmp_path):
    take = march(tmp_path, 7)
    before = take.sheet

    run(take, "delete", [C5])
    run(take, "key", [int(take.sheet.state.ids[-1])], "F#m")

    passing, state = take.sheet, take.sheet.state
    whole = Sheet(state, layout_of_project(state.project, state.view, silent), True, before.pedal_s)
    assert not passing.settled
    assert f'data-note="{C5}"' in before.drawn(0, 3, 2000)
    assert f'data-note="{C5}"' not in passing.drawn(0, 3, 2000)
    for line in [(0, 3, 2000), (109, 112, 2000)]:
        for sign in ('class="note"', 'class="keyAccid"', 'class="rest"'):
            assert passing.drawn(*line).count(sign) == whole.drawn(*line).count(sign)
    assert passing.key(6, 9, 2000) == before.key(6, 9, 2000)


def test_a_command_that_is_sent_twice_is_made_once(tmp_path):
    take = march(tmp_path)

    outcomes = [run(take, "transpose", [C5], 1, key="same") for _ in range(2)]

    assert outcomes[0] == outcomes[1]
    assert len(Project.read(take.path).edits) == 1


def test_two_studios_on_one_file_keep_each_others_work(tmp_path):
    one = march(tmp_path)
    other = opened(one.path)
    run(one, "transpose", [C5], 1)

    refused = run(other, "delete", [128 * 3 + 71])
    run(other, "delete", [128 * 3 + 71])

    assert "another tab or program" in refused["error"]["cause"]
    assert [edit["kind"] for edit in Project.read(one.path).edits] == ["pitch", "delete"]


def test_what_was_changed_in_a_text_editor_counts(tmp_path):
    run(take := march(tmp_path), "settings", value={"title": "Old"})
    document = json.loads(take.path.read_bytes()) | {"settings": {"title": "New"}, "own": 1}
    take.path.write_text(json.dumps(document))

    run(again := opened(take.path), "delete", [C5])

    saved = Project.read(take.path)
    assert (again.name, saved.settings, saved.others["own"]) == ("New", {"title": "New"}, 1)


def test_corrections_can_be_taken_out_in_any_order(tmp_path):
    path = tmp_path / "a.hands2midi"
    first = hands2midi.split(save_midi(APART, tmp_path / "a.mid"), outputs=path).notes
    take, rng = opened(path), np.random.default_rng(0)
    for row in rng.choice(12, 5):
        run(take, "hand", [int(take.sheet.state.ids[row])], "L" if first.hand[row] == "R" else "R")

    for number in rng.permutation(5).tolist():
        run(take := opened(path), "take out", value=number)

    last = hands2midi.split(path).notes
    for name in ("hand", "finger", "confidence", "stage"):
        assert getattr(last, name).tolist() == getattr(first, name).tolist()


@pytest.mark.parametrize(
    ("kind", "notes", "value"),
    [
        ("settings", [], {"edits": "/etc/passwd"}),
        ("settings", [], {"bpm": "fast"}),
        ("settings", [], {"show": "kazoo"}),
        ("settings", [], {"meter": "3/4", "pickup": "1/1"}),
        ("transpose", [C5], 100),
        ("transpose", [C5], "up"),
        ("move", [C5], "-16/1"),
        ("finger", [C5], 6),
        ("taps", [], [1]),
        ("delete", [7], None),
        ("take out", [], 3),
        ("nothing", [C5], None),
    ],
)
def test_a_bad_command_gets_a_reason_and_changes_nothing(tmp_path, kind, notes, value):
    take = march(tmp_path)
    before = take.path.read_bytes()

    outcome = run(take, kind, notes, value)

    assert "fault" not in outcome["error"]["cause"]
    assert (take.path.read_bytes(), take.history.revision) == (before, 0)


@given(*[st.lists(st.integers(0, 2), max_size=120)] * 2)
def test_splices_make_one_table_of_another(old, new):
    rows = list(old)

    for splice in splices({"id": np.array(old, int)}, {"id": np.array(new, int)}):
        rows[splice["at"] : splice["at"] + splice["count"]] = splice["columns"]["id"]

    assert rows == new


def test_every_format_of_a_take_is_written(tmp_path):
    hands2midi.split(save_midi(APART[:3], tmp_path / "a.mid"), outputs=tmp_path / "a.hands2midi")
    project = Project.read(tmp_path / "a.hands2midi")
    (out := tmp_path / "out").mkdir()

    for kind in ("corrections", "edits", "score", "finger", "tab", "animate", "chords", "project"):
        for suffix in exports.FORMATS[kind]:
            exports.export(project, kind, path := out / f"{kind}{suffix}", {"to_s": 9}, silent)
            assert path.stat().st_size > 10

    with pytest.raises(hands2midi.InputError, match="That needs a video, and this take has none"):
        exports.export(project, "split", out / "a.mp4", {}, silent)


def test_the_sound_is_on_the_clock_of_the_notes(ffmpeg, tmp_path):
    click = "aevalsrc=between(t\\,9\\,9.01):d=12"
    ffmpeg("-f", "lavfi", "-i", click, path := tmp_path / "click.flac")

    samples = np.frombuffer(Sound.of((path,), Sync(2.0)).samples(1), "<f4")

    assert abs(PART_S + np.argmax(samples > 0.5) / RATE_HZ - 7) < 0.002


def test_the_piano_has_its_pitch_and_dies_away():
    samples = np.frombuffer(tones.sample(69), "<i2") / 2**15
    first, last = samples[:SOUND_HZ], samples[-SOUND_HZ:]

    assert np.abs(np.fft.rfft(first)).argmax() == pytest.approx(440, abs=1)
    assert last.std() < first.std() / 10


def test_version_1_of_a_history_a_drawing_and_a_library_open(tmp_path):
    (tmp_path / "projects").mkdir()
    shutil.copy(FIXTURES / "library-v1.json", tmp_path / "library.json")
    for kind in ("history", "drawing"):
        shutil.copy(FIXTURES / f"project-{kind}-v1.hands2midi", tmp_path / "projects")

    with closing(Library(tmp_path, Wording(), Workers())) as library:
        ids = {card["name"]: card["id"] for card in library.listing()}
        take, drawing = library.open(ids["Kept"]), library.open(ids["Drawing"])

        assert run(take, "undo")["said"].startswith("Put back: Raised")
        assert (take.decisions.view["profile"], take.project.decided.finger.max()) == ("small", 2)
        assert len(hands2midi.sketch(drawing.path).voices) == 1
        assert run(drawing, "undo")["said"] == "Undone: Removed the layer Cello."
        assert len(hands2midi.sketch(drawing.path).voices) == 2
        assert library.remembered("devices", {})["camera"].startswith("http://")


@given(
    key=st.sampled_from(["origin", "steps", "undo", "redo", "revision"]),
    value=st.sampled_from([None, 7, "x", [], [99], {}, {"hands": [[99]]}, [{}]]),
)
def test_a_damaged_history_loses_nothing_that_was_decided(tmp_path_factory, key, value):
    document = json.loads((FIXTURES / "project-history-v1.hands2midi").read_bytes())
    document["history"][key] = value
    (path := tmp_path_factory.getbasetemp() / "damaged.hands2midi").write_text(json.dumps(document))

    run(opened(path), "settings", value={"composer": "Anon"})

    saved = Project.read(path)
    assert saved.settings == document["settings"] | {"composer": "Anon"}
    assert (saved.edits, saved.decided.finger.max()) == (document["edits"], 2)


def test_what_is_beyond_the_hand_is_named_by_its_bar_as_the_command_does(tmp_path):
    midi = export(written("C5:4 | D5 | E5 | C4+A5 | C5", "C3:4 " * 5), tmp_path / "a.mid", bpm=60)
    hands2midi.split(midi, outputs=(path := tmp_path / "a.hands2midi"))
    state = opened(path).sheet.state

    layout = layout_of_project(state.project, state.view | {"show": "fingered"}, silent)

    assert layout.warnings == list(hands2midi.finger(path, outputs=tmp_path / "a.ly").warnings)
    assert layout.warnings[0].startswith("Bar 4: At 12.0 seconds the right hand")
