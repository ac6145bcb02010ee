import re
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from printed_scores import SONG, note, part, saved, score

import hands2midi
from hands2midi.editions.document import MAX_BYTES

ADDED = re.compile(
    r'<notations><technical><fingering placement="\w+">\d</fingering></technical></notations>'
)


@pytest.mark.parametrize(
    ("encoding", "mark"), [("UTF-8", "\ufeff"), ("UTF-16LE", "\ufeff"), ("ISO-8859-1", "")]
)
def test_fingers_are_added_and_no_other_byte_changes(tmp_path, encoding, mark):
    text = mark + SONG.replace("UTF-8", encoding.removesuffix("LE")).replace("\n", "\r\n")

    hands2midi.finger(saved(text, tmp_path / "a.xml", encoding), outputs=tmp_path / "b.musicxml")

    written = (tmp_path / "b.musicxml").read_bytes().decode(encoding)
    assert ADDED.subn("", written) == (text, 14)
    assert "</notations><lyric>" in written
    assert hands2midi.read_notes(tmp_path / "b.musicxml").finger.all()


def test_a_zipped_score_keeps_its_other_files(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.mxl", "w") as archive:
        listed = '<container><rootfiles><rootfile full-path="s/b.xml"/></rootfiles></container>'
        for name, data in {"META-INF/container.xml": listed, "a.xml": "x", "s/b.xml": SONG}.items():
            archive.writestr(name, data)

    hands2midi.finger(tmp_path / "a.mxl", outputs=tmp_path / "b.mxl")

    with zipfile.ZipFile(tmp_path / "b.mxl") as archive:
        assert archive.read("a.xml") == b"x"
        assert ADDED.sub("", archive.read("s/b.xml").decode()) == SONG


def with_doctype(inside):
    return SONG.replace("\n", f"\n<!DOCTYPE score-partwise {inside}>", 1)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (SONG[:-40], "is not readable MusicXML: .* in line 17"),
        ("<html/>", "is XML, but not a MusicXML score"),
        ("PK\3\4 and no more", "is a damaged .mxl file"),
        (with_doctype('[<!ENTITY a "aa"><!ENTITY b "&a;&a;">]'), "declares XML entities"),
        (with_doctype('[<!ENTITY a SYSTEM "beside.txt">]'), "declares XML entities"),
        (score(part(note("r", 4))), "has no playable part"),
        (SONG.replace("<divisions>12", "<divisions>0"), "part 1, bar 1: its <divisions> is '0'"),
        (SONG.replace("<duration>12", "<duration>999999999", 1), "lasts .* hours"),
    ],
    ids=range(8),
)
def test_bad_files_are_refused_by_name_and_cause(tmp_path, text, said):
    with pytest.raises(hands2midi.InputError, match=rf"a\.musicxml,? {said}"):
        hands2midi.read_notes(saved(text, tmp_path / "a.musicxml"))


def test_a_dtd_is_never_read(tmp_path):
    (tmp_path / "broken.dtd").write_text("<<<")

    path = saved(with_doctype(f'SYSTEM "{tmp_path / "broken.dtd"}"'), tmp_path / "a.xml")

    assert len(hands2midi.read_notes(path)) == 20


def test_a_zip_that_unpacks_past_the_limit_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.mxl", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("a.xml", bytes(MAX_BYTES + 1))

    with pytest.raises(hands2midi.InputError, match="unpacks to more than 64 MB"):
        hands2midi.read_notes(tmp_path / "a.mxl")


@given(st.integers(0, 200), st.sampled_from(["", "-1", "0", "99", "x", "1e9", "0.5", "9" * 30]))
def test_any_value_is_read_or_refused(tmp_path_factory, which, value):
    values = list(re.finditer(r"(?<=>)[^<\n]+(?=<)", SONG))
    start, stop = values[which % len(values)].span()
    path = saved(SONG[:start] + value + SONG[stop:], tmp_path_factory.getbasetemp() / "any.xml")

    try:
        notes = hands2midi.read_notes(path)
    except hands2midi.InputError as error:
        refusal = str(error)
    else:
        refusal = None

    assert "any.xml" in refusal if refusal else (notes.offset > notes.onset).all()
