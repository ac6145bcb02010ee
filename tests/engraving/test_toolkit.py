import shutil
from importlib import resources
from types import SimpleNamespace

import pypdf
import pytest
from pieces import APART

import hands2midi
from hands2midi.engraving import toolkit
from hands2midi.engraving.pages import drawn_pages


@pytest.fixture
def fonts(tmp_path, monkeypatch):
    """Verovio's data, as if it were installed under a name that no one code page can spell."""
    home = tmp_path / "José 練習"
    unused = shutil.ignore_patterns("Gootville*", "Leland*", "Petaluma*")
    shutil.copytree(str(resources.files("verovio") / "data"), home / "data", ignore=unused)
    monkeypatch.setattr(toolkit, "resources", SimpleNamespace(files=lambda package: home))
    return home / "data"


def test_a_page_is_drawn_wherever_the_fonts_are_installed(fonts, tmp_path):
    page, drawing = tmp_path / "page.pdf", tmp_path / "page.svg"

    toolkit.check_fonts()
    hands2midi.score(APART, outputs=[page, drawing])

    assert drawing.read_text(encoding="utf-8").count('class="notehead"') >= len(APART)
    assert '<path transform="scale(1,-1)"' in drawing.read_text(encoding="utf-8")
    assert "=" in pypdf.PdfReader(page).pages[0].extract_text()  # The tempo mark.


def test_without_fonts_nothing_is_written(fonts, tmp_path):
    for font in fonts.glob("*.xml"):
        font.unlink()

    with pytest.raises(hands2midi.SetupError, match=r"music fonts in .*José"):
        hands2midi.score(APART, outputs=tmp_path / "page.pdf")

    assert not (tmp_path / "page.pdf").exists()


@pytest.mark.parametrize(
    "document",
    [
        "",
        "not music",
        '<score-partwise><part-list><score-part id="P"/></part-list></score-partwise>',
    ],
)
def test_music_that_cannot_be_drawn_gives_no_blank_page(document):
    with pytest.raises(hands2midi.OutputError, match=r"as \.musicxml instead"):
        drawn_pages(document, hands2midi.Notation(), breaks="auto")
