import pypdf
from scores import assert_valid, found, musescore_complaints
from tablatures import tangle


def test_musicxml_has_a_tablature_staff_that_musescore_opens(tmp_path, program):
    places = tangle(path := tmp_path / "a.musicxml")

    struck = found(path, "//note[not(tie[@type='stop'])]//technical[string]")

    assert sorted((int(t.findtext("string")), int(t.findtext("fret"))) for t in struck) == places
    assert_valid(path)
    assert musescore_complaints(program, path) == []


def test_a_page_keeps_its_title(tmp_path):
    tangle(path := tmp_path / "a.pdf")

    assert "Étude" in pypdf.PdfReader(path).pages[0].extract_text()
