"""Edits of single notes, and the file that keeps them."""

import json
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scores import assert_valid, engraved, export, found, perform
from tunes import MARCH, STUDY

import hands2midi
from hands2midi import InputError, Notation

STORED = Path(__file__).parents[1] / "fixtures/edits-v1.json"


def saved(folder, edits):
    (path := folder / "edits.json").write_text(json.dumps({"version": 1, "edits": edits}))
    return Notation(edits=path)


@pytest.mark.parametrize("job", [hands2midi.score, hands2midi.split])
def test_edits_version_1(tmp_path, xml, job):
    midi = export(MARCH, tmp_path / "in.mid", bpm=60)

    result = job(midi, outputs=xml, notation=Notation(edits=STORED))

    opening = [row for row in engraved(xml) if row[1] < 8 and row not in MARCH and row[1] != 6]
    assert opening == [
        (1, 1, 1, "C5"),
        (1, 3, 1, "Ab5"),
        (1, 4, 1, "E5"),
        (1, Fraction(23, 4), Fraction(1, 4), "E5"),
        (2, 7, 1, "A4"),
    ]
    assert len(engraved(xml)) == len(MARCH)
    assert found(xml, "//measure[3]/note[pitch][voice=2]/pitch/step/text()") == ["B"]
    assert found(xml, "//measure[key or attributes/key]/@number") == ["1", "5", "9"]
    assert found(xml, "count(//measure)") == 8 + 8
    assert result.warnings == ()


def test_an_edit_of_a_note_that_is_not_there_is_reported(tmp_path):
    said = saved(tmp_path, [{"kind": "delete", "onset": 1, "pitch": 30}])

    result = hands2midi.score(export(MARCH, tmp_path / "in.mid"), notation=said)

    assert len(result.notes) == len(MARCH)
    assert 'left out "delete" of F sharp 1 at 1 seconds' in result.warnings[0]


def test_many_such_edits_make_one_short_warning(tmp_path):
    said = saved(tmp_path, [{"kind": "delete", "onset": n, "pitch": 30} for n in range(3000)])

    (warning,) = hands2midi.score(export(MARCH, tmp_path / "in.mid"), notation=said).warnings

    assert "at 7 seconds and 2,992 more" in warning


def test_deleting_every_note_keeps_the_first_and_says_why(tmp_path):
    notes = perform(STUDY, bpm=90)
    named = zip(notes.onset.tolist(), notes.pitch.tolist(), strict=True)
    said = saved(tmp_path, [{"kind": "delete", "onset": s, "pitch": p} for s, p in named])

    result = hands2midi.score(notes, notation=said)

    assert result.notes.onset.tolist() == [notes.onset.min()]
    assert [w.partition("json: ")[2] for w in result.warnings] == [
        "every note is deleted. The first was kept, since a score needs one."
    ]


@pytest.mark.parametrize("value", ["twice", "half"])
@pytest.mark.parametrize("apart", [0, 1])
def test_values_cannot_be_doubled_or_halved_without_end(tmp_path, xml, value, apart):
    notes = perform(STUDY, bpm=90)
    onsets = [notes.onset[apart * n % len(notes)] for n in range(200)]
    edits = [{"kind": "values", "onset": s, "pitch": 60, "value": value} for s in onsets]

    result = hands2midi.score(notes, outputs=xml, notation=saved(tmp_path, edits))

    assert "at most 8 times as long or short" in result.warnings[0]
    assert found(xml, "count(//note[pitch][not(tie/@type='stop')])") > 0.5 * len(notes)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        ({"kind": "fly", "onset": 0, "pitch": 60}, "'fly' must be bar or piece"),
        ({"kind": "bar", "onset": "soon", "pitch": 60}, "'soon' is not a time"),
        ({"kind": "add", "onset": 0, "pitch": 60, "value": 200}, "200 is not a MIDI pitch"),
        ({"kind": "length", "onset": 0, "pitch": 60, "value": "0"}, "must be more than 0"),
        ({"kind": "spelling", "onset": 0, "pitch": 60, "value": "H"}, "not the name of a note"),
        ("bar", "needs a kind"),
    ],
)
def test_a_faulty_edit_is_named_with_its_file(tmp_path, edit, cause):
    with pytest.raises(InputError, match=rf"edits\.json, edit 1: .*{cause}"):
        hands2midi.score(perform(STUDY, bpm=90), notation=saved(tmp_path, [edit]))


def test_the_file_of_edits_is_never_overwritten(tmp_path):
    said = saved(tmp_path, [])

    with pytest.raises(hands2midi.Hands2MidiError, match=r"edits\.json"):
        hands2midi.split(export(STUDY, tmp_path / "in.mid"), outputs=said.edits, notation=said)


PLAYED = perform(STUDY, bpm=90)
VALUES = {
    "bar": [None],
    "piece": [None],
    "delete": [None],
    "meter": ["3/4", "6/8", "7/16", "2/2"],
    "values": ["twice", "half"],
    "taps": [[1, 1.5, 2, 2.5], [3, 4, 5]],
    "key": ["F#", "Ebm"],
    "add": [0, 61, 127],
    "pitch": [12, 66],
    "move": ["-1/8", "+1/64", "+3/1", "-4/1"],
    "length": ["1/64", "3/8", "5/1"],
    "spelling": ["B#", "Gb"],
    "voice": ["upper", "lower"],
    "staff": ["upper", "lower"],
}
any_edit = st.tuples(
    st.sampled_from([(kind, value) for kind, values in VALUES.items() for value in values]),
    st.integers(0, len(PLAYED) - 1),
)


@settings(max_examples=60)
@given(st.lists(any_edit, max_size=8))
def test_any_edits_leave_whole_bars_and_every_note_on_the_page(tmp_path_factory, edits):
    folder = tmp_path_factory.getbasetemp()
    entries = [
        {"kind": kind, "onset": PLAYED.onset[row], "pitch": int(PLAYED.pitch[row]), "value": value}
        for (kind, value), row in edits
    ]
    xml = folder / "edited.musicxml"
    outputs = [xml, *(xml.with_suffix(suffix) for suffix in (".ly", ".brf", ".mid", ".csv"))]

    result = hands2midi.score(PLAYED, outputs=outputs, notation=saved(folder, entries))

    assert_valid(xml)
    assert len(result.notes) >= len(PLAYED) - sum(e["kind"] == "delete" for e in entries)
    assert found(xml, "//ornaments") or len(engraved(xml)) == len(result.notes)
