"""An edit that is written by hand may name its note by bar, beat and note name."""

import json

import pytest
from scores import engraved, export, found, written
from tunes import MARCH, WALTZ

import hands2midi
from hands2midi import InputError, Notation
from hands2midi.notation.addresses import Address


def saved(tmp_path, *edits):
    (path := tmp_path / "edits.json").write_text(json.dumps({"version": 1, "edits": edits}))
    return Notation(edits=path)


@pytest.mark.parametrize(
    ("words", "address"),
    [
        ((12, 3, "F#4"), (12, 3, 66)),
        ((" 0", "2,5", "bb2"), (0, 2.5, 46)),
        ((1, "2 1/4", "C♭4"), (1, 2.25, 59)),
        (("7", 1, None), (7, 1, None)),
        ((7.0, 2.0, None), (7, 2, None)),
    ],
)
def test_an_address_is_read_as_people_type_it(words, address):
    assert Address.parse(*words) == Address(*address)


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ({"bar": -1}, "not the number of a bar"),
        ({"bar": 1, "beat": 0}, "not a beat"),
        ({"bar": 1, "note": "H4"}, "not the name of a note"),
        ({"bar": 1}, 'needs a "note"'),
    ],
)
def test_a_bad_address_is_refused_with_its_file_and_number(tmp_path, entry, cause):
    said = saved(tmp_path, {"kind": "delete"} | entry)

    with pytest.raises(InputError, match=rf"edits\.json, edit 1: .*{cause}"):
        hands2midi.score(export(MARCH, tmp_path / "in.mid"), notation=said)


def test_bars_are_numbered_as_on_the_page_with_its_pickup(tmp_path, xml):
    midi = export(WALTZ, tmp_path / "in.mid", meter=(3, 4), key="Eb")
    gone = next(row for row in WALTZ if row[:2] == (1, 4))

    said = saved(tmp_path, {"kind": "delete", "bar": 2, "beat": 1, "note": gone[3]})
    result = hands2midi.score(midi, outputs=xml, notation=said)

    assert {row[::3] + row[1:2] for row in WALTZ} - {r[::3] + r[1:2] for r in engraved(xml)} == {
        (1, gone[3], 4)
    }
    assert result.warnings == ()


def test_an_address_means_the_page_that_the_edits_before_it_have_made(tmp_path, xml):
    midi = export(written("C5:1 D5 E5 F5 G5 A5 B5 C6 " * 3, "C3:2 " * 12), tmp_path / "in.mid")
    said = saved(
        tmp_path,
        {"kind": "meter", "bar": 2, "value": "2/4"},
        {"kind": "pitch", "bar": 3, "beat": 2, "note": "C6", "value": 86},
        {"kind": "spelling", "bar": 3, "beat": 2, "note": "D6", "value": "C##"},
    )

    result = hands2midi.score(midi, outputs=xml, notation=said)

    assert found(xml, "//measure[3]/note[staff=1]/pitch/*/text()") == ["B", "5", "C", "2", "6"]
    assert result.warnings == ()


def test_edits_that_cannot_be_made_are_reported(tmp_path):
    said = saved(
        tmp_path,
        {"kind": "delete", "bar": 99, "note": "C4"},
        {"kind": "bar", "onset": 500, "pitch": 60},
        {"kind": "tuplet", "bar": 16, "value": 7},
    )

    result = hands2midi.score(export(MARCH, tmp_path / "in.mid"), notation=said)

    missing, impossible = result.warnings
    assert '"delete" of C 4 on beat 1 of bar 99' in missing
    assert '"bar" of C 4 at 500 seconds' in missing
    assert '"tuplet" of the note on beat 1 of bar 16, as too few notes follow' in impossible
