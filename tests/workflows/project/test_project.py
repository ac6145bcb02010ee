"""Projects give what they gave when they were made, wherever they are taken."""

import json
import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pieces import APART, CROSSING, on_channels, save_midi, struck

import hands2midi
from hands2midi import InputError, Notation, Sync
from hands2midi.media.tables import notes_csv
from hands2midi.media.video import Video
from hands2midi.rhythm.counting import Reading

FIXTURE = Path(__file__).parents[2] / "fixtures" / "project-v1.hands2midi"


@pytest.fixture
def project(tmp_path):
    """Of a MIDI file alone, with a title, a correction and an edit."""
    (tmp_path / "fix.csv").write_bytes(notes_csv(APART[:1].with_columns(hand="R", finger=4)))
    edit = {"kind": "delete", "onset": APART.onset[-1], "pitch": int(APART.pitch[-1])}
    (tmp_path / "edits.json").write_text(json.dumps({"version": 1, "edits": [edit]}))
    hands2midi.split(
        save_midi(APART, tmp_path / "take.mid"),
        outputs=[tmp_path / "take.hands2midi", tmp_path / "first.musicxml"],
        corrections=tmp_path / "fix.csv",
        notation=Notation(title="Étude", meter="3/4", edits=tmp_path / "edits.json"),
    )
    for name in ("fix.csv", "edits.json"):
        (tmp_path / name).unlink()
    return tmp_path / "take.hands2midi"


def test_score_and_split_give_the_same_page_without_reading_again(project, tmp_path, monkeypatch):
    monkeypatch.setattr(Reading, "read", lambda _: pytest.fail("the rhythm was read again"))

    page = hands2midi.score(project, outputs=tmp_path / "a.musicxml")
    again = hands2midi.split(project, outputs=tmp_path / "b.musicxml")

    first = (tmp_path / "first.musicxml").read_bytes()
    assert (tmp_path / "a.musicxml").read_bytes() == (tmp_path / "b.musicxml").read_bytes() == first
    assert (page.meter, len(page.notes)) == ("3/4", len(APART) - 1)
    assert (again.notes.hand[0], again.notes.finger[0]) == ("R", 4)


def test_options_overrule_its_settings_and_leave_it_as_it_is(project, cli, tmp_path):
    before = project.read_bytes()

    done = cli("finger", project.name, "--composer", "José", "-o", "a.musicxml")

    text = (tmp_path / "a.musicxml").read_text(encoding="utf-8")
    assert (done.returncode, project.read_bytes()) == (0, before)
    assert all(words in text for words in ("Étude", "José", "<beats>3"))


def test_a_filmed_take_is_moved_and_needs_its_video_only_to_show_it(own_crossing, tmp_path):
    (tmp_path / "work").mkdir()
    made = tmp_path / "work" / "a.hands2midi"
    hands2midi.split(own_crossing.video, own_crossing.midi, outputs=made, offset_s=0.8)
    (moved := tmp_path / "elsewhere" / "sent").mkdir(parents=True)
    project = Path(shutil.move(made, moved))
    shutil.move(own_crossing.midi, moved / "renamed.mid")

    hands2midi.split(project, outputs=moved / "split.mid")
    with pytest.raises(InputError, match=r"take\.mp4, which is missing"):
        hands2midi.film(project, output=moved / "film.mp4")
    shutil.move(own_crossing.video, moved)
    hands2midi.film(project, output=moved / "film.mp4", from_s=3, to_s=3.2)

    assert struck(moved / "split.mid") == on_channels(CROSSING)
    assert Video(moved / "film.mp4").size == (1920, 1080)


def test_notes_that_were_heard_are_kept_in_it(render_take, tmp_path):
    take = render_take(APART[:12], sound=True, sync=Sync(0.1))
    outputs = [tmp_path / "a.hands2midi", tmp_path / "a.musicxml"]
    hands2midi.split(take.video, outputs=outputs, engine="basic-pitch")
    take.video.unlink()

    hands2midi.score(outputs[0], outputs=tmp_path / "b.musicxml")

    assert (tmp_path / "b.musicxml").read_bytes() == outputs[1].read_bytes()


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("split take.mid -o take.hands2midi", "holds corrections or edits, which would be lost"),
        ("split take.hands2midi -o take.mid", "would be overwritten"),
        ("split take.hands2midi --offset 0", "--offset cannot be used"),
        ("split take.hands2midi take.mid", "names its own files"),
        ("score take.hands2midi --edits first.musicxml", "has its own edits"),
        ("film take.hands2midi", "was made without one"),
    ],
)
def test_nothing_in_a_project_is_lost_or_silently_overruled(project, cli, tmp_path, words, said):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}

    done = cli(*words.split())

    assert (done.returncode, said in done.stderr) == (1, True), done.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_other_notes_under_the_same_name_are_not_given_its_hands(project, tmp_path):
    save_midi(APART.with_columns(pitch=APART.pitch + 1), tmp_path / "take.mid")

    with pytest.raises(InputError, match=r"take\.mid, which has changed"):
        hands2midi.score(project)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_version_1_opens_as_any_editor_saves_it(tmp_path, encoding):
    text = FIXTURE.read_text(encoding="utf-8")
    (path := tmp_path / "a.hands2midi").write_text(text, encoding=encoding, newline="\r\n")

    page = hands2midi.score(path)

    assert (page.meter, page.bars) == ("3/4", 2)
    assert page.notes.pitch.tolist() == [48, 64, 65, 67, 43, 71]
    assert "".join(page.notes.hand) == "RLLLRL"  # As stored, however unlikely.


@given(
    key=st.sampled_from(sorted(json.loads(FIXTURE.read_bytes()))),
    value=st.sampled_from([None, 7, "x", [], [7], {}, {"x": 7}, [{}]]),
)
def test_a_damaged_project_gets_a_message_or_still_opens(tmp_path_factory, key, value):
    path = tmp_path_factory.getbasetemp() / "damaged.hands2midi"
    path.write_text(json.dumps(json.loads(FIXTURE.read_bytes()) | {key: value}))

    try:
        outcome = len(hands2midi.split(path).notes)
    except InputError as error:
        outcome = "damaged.hands2midi" in str(error)

    assert outcome in (6, 7, True)  # One of its seven notes is deleted by an edit.
