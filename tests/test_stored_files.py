"""What users keep must open whole in every release, and after other programs have saved it.

The files in fixtures/ stand for what released versions wrote. Add new ones; never edit them.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hands2midi
from hands2midi import Notes, Sync
from hands2midi.media.tables import csv_bytes, notes_csv, read_notes_csv
from hands2midi.vision.keyboard.rig import read_rig, to_document
from hands2midi.vision.sync.clock import Break, read_sync

FIXTURES = Path(__file__).parent / "fixtures"
NOTES, RIG = ((FIXTURES / name).read_text() for name in ("notes-v1.csv", "rig-v1.json"))
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]


def test_notes_version_1():
    notes = hands2midi.read_notes(FIXTURES / "notes-v1.csv")

    assert notes.offset.tolist() == [0.75, 1.125, 1.5]
    assert notes.hand.tolist() == ["L", "R", ""]
    assert notes.finger.tolist() == [5, 0, 0]
    assert notes_csv(notes).decode() == NOTES


def test_corrections_version_1():
    result = hands2midi.split(
        FIXTURES / "notes-v1.csv", corrections=FIXTURES / "corrections-v1.csv"
    )

    assert result.notes.hand[:2].tolist() == ["R", "L"]


def test_sync_version_2():
    sync = read_sync(FIXTURES / "sync-v2.json", Notes.of([0], [1], [60]))

    assert sync == Sync(3.6, 1.0, 12, breaks=(Break(14.3, -3.0, 0), Break(40.0, 0.0, -12)))


def test_sync_version_1():
    notes = hands2midi.read_notes(FIXTURES / "notes-v1.csv")

    assert read_sync(FIXTURES / "sync-v1.json", notes) == Sync(-2.5, 1.0004, 12, picture_lag_s=0.1)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_rig_version_1_in_any_encoding(tmp_path, encoding):
    (tmp_path / "rig.json").write_bytes(RIG.replace("\n", "\r\n").encode(encoding))

    assert to_document(read_rig(tmp_path / "rig.json", (1280, 720))) == json.loads(RIG)


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(
    "text",
    [
        NOTES.replace(",", ";").replace(".", ","),
        NOTES.replace(",", "\t").replace("\n", "\r\n"),
        "sep=;\n" + NOTES.replace(",", ";"),
        "Étude\n\n" + NOTES.replace("\n", "\n,,,,,,,\n\n"),
        NOTES.replace("onset,offset,pitch", '"Onset", OFFSET ,Pitch')
        .replace(",L,", ",left,")
        .replace(",R,", ", r ,"),
        NOTES.replace("48", "48.0").replace("0.64", "64%").replace("0.25", '"0,25"'),
    ],
    ids=["semicolons", "tabs", "sep line", "title and blank rows", "letter case", "number formats"],
)
def test_notes_read_the_same_after_a_spreadsheet_saved_them(tmp_path, text, encoding):
    (tmp_path / "notes.csv").write_bytes(text.encode(encoding))

    assert notes_csv(read_notes_csv(tmp_path / "notes.csv")).decode() == NOTES


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("0,1,C4,", "line 2: pitch is 'C4'"),
        ("0,1,128,", "from 0 to 127"),
        ("#REF!,1,60,", "onset is '#REF!'"),
        ("nan,1,60,", "onset is 'nan'"),
        ("2,1,60,", "offset is before"),
        ("0,1,60,both", "hand is 'both'"),
        ("0,5,1,5,60,L", "decimal commas"),
        ("0,1", "pitch is ''"),
    ],
)
def test_a_bad_row_is_named_and_never_dropped(tmp_path, row, said):
    (tmp_path / "notes.csv").write_text(f"onset,offset,pitch,hand\n{row}\n")

    with pytest.raises(hands2midi.InputError, match=r"notes\.csv") as caught:
        read_notes_csv(tmp_path / "notes.csv")

    assert said in str(caught.value)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"version": 2}, "Update hands2midi"),
        ({"corners": None}, "lacks corners"),
        ({"corners": [[0, 0], [9, 9], [9, 0], [0, 9]]}, "go round the keys"),
        ({"corners": "here"}, "4 by 2 numbers"),
        ({"lowest_key": 61}, "white keys"),
        ({"edge_shifts": [0]}, "9 numbers"),
    ],
)
def test_a_bad_rig_is_explained(tmp_path, change, said):
    (tmp_path / "rig.json").write_text(json.dumps(json.loads(RIG) | change))

    with pytest.raises(hands2midi.InputError, match=rf"rig\.json.*{said}"):
        read_rig(tmp_path / "rig.json", (1280, 720))


@given(st.text(st.sampled_from("=+-@'\",;aé練1("), max_size=8))
def test_text_stays_text_in_a_spreadsheet_and_comes_back_unchanged(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "text.csv"
    path.write_bytes(notes_csv(Notes.of([0], [1], [60], stage=text)))

    assert read_notes_csv(path).stage[0] == text
    assert (
        not csv_bytes(["name"], [[text]])
        .decode()
        .split("\n")[1]
        .lstrip('"')
        .startswith(tuple("=+-@"))
        or text[0] == '"'
    )


def test_notes_cannot_be_changed_in_place():
    pitch = np.array([60])
    notes = Notes.of([0], [1], pitch)
    pitch[0] = 61

    with pytest.raises(ValueError, match="read-only"):
        notes.pitch[0] = 62
    assert notes.pitch[0] == 60
