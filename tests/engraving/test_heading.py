"""The title and the composer, as they stand on the page."""

import io
import os
import re
import subprocess

import numpy as np
import pypdf
import pytest
import resvg_py
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from PIL import Image
from printed_scores import SONG, saved

import hands2midi
from hands2midi import Notation, Notes
from hands2midi.engraving.heading import Heading, set_heading

NOTES = Notes.of([0, 1], [1, 2], [60, 62])
LONG = "Variations on a Well-Known Theme, as My Grandmother Would Play Them on Winter Mornings"


def heading_of(svg):
    return etree.parse(svg).xpath("//*[@class='heading']/*")


@pytest.fixture(scope="module")
def times(program):
    """The face that this computer shows for Times. Without one, resvg draws no text at all."""
    asked = [program("fc-match"), "--format=%{family[0]}", "Times"]
    family = subprocess.run(asked, capture_output=True, text=True, check=True).stdout
    if not os.environ.get("CI") and not re.search("Times|Nimbus|Liberation|Termes|Tinos", family):
        pytest.skip("needs a face like Times, such as Liberation Serif; install one to run this")
    return family


@pytest.mark.parametrize("large_print", [False, True])
@pytest.mark.parametrize("title", [LONG, "W" * 90, LONG * 40], ids=["long", "wide", "endless"])
def test_a_long_title_is_drawn_within_the_margins_and_above_the_music(
    tmp_path, times, title, large_print
):
    said = Notation(title=title, composer="Clara Schumann", large_print=large_print)
    hands2midi.score(NOTES, outputs=[tmp_path / "a.svg", tmp_path / "a.pdf"], notation=said)

    def ink(svg):
        png = resvg_py.svg_to_bytes(svg_string=svg, width=420, dpi=96, serif_family=times)
        return np.array(Image.open(io.BytesIO(bytes(png))).convert("L")) < 200

    drawing = etree.parse(tmp_path / "a.svg")
    whole = ink(etree.tostring(drawing).decode())
    (group,) = drawing.xpath("//*[@class='heading']")
    last = group[-1]
    bottom = float(last.get("y")) / float(group.getparent().get("viewBox").split()[2]) * 420
    group.getparent().remove(group)
    assert whole[: int(bottom)].any()
    assert not whole[: int(bottom), :20].any()
    assert not whole[: int(bottom), -20:].any()
    assert not ink(etree.tostring(drawing).decode())[: int(bottom) + 2].any()
    text = pypdf.PdfReader(tmp_path / "a.pdf").pages[0].extract_text()
    assert title[:15] in text
    assert "Clara Schumann" in text


@given(st.text("aW 夜-", max_size=150).map(lambda text: " ".join(text.split())))
def test_wrapping_loses_no_character(title):
    lines = set_heading(Heading(title), 184, zoom=1)

    assert "".join(line.text for line in lines).replace(" ", "") == title.replace(" ", "")


def test_an_editions_credits_are_its_heading(tmp_path):
    credits = (
        '<credit><credit-words justify="right" font-size="12">Mel Bonis</credit-words></credit>'
        '<credit><credit-words justify="center" font-size="14">Opus 103</credit-words></credit>'
        '<credit><credit-words justify="center" font-size="24">Prelude</credit-words></credit>'
    )
    song = saved(SONG.replace("<part-list>", credits + "<part-list>"), tmp_path / "a.musicxml")

    hands2midi.finger(song, outputs=tmp_path / "a.svg")

    title, opus, composer = heading_of(tmp_path / "a.svg")
    assert [title.text, opus.text, composer.text] == ["Prelude", "Opus 103", "Mel Bonis"]
    assert float(title.get("font-size")) > 1.5 * float(composer.get("font-size"))


def test_a_script_without_a_font_is_spelled_out_with_a_warning(tmp_path):
    """Typst brings Cyrillic with it. Hardly any computer has Tangut."""
    result = hands2midi.score(NOTES, outputs=tmp_path / "a.pdf", notation=Notation(title="Этюд"))
    lacking = hands2midi.finger(
        saved(SONG.replace("Étude", "Ноктюрн \U00017000"), tmp_path / "a.xml"),
        outputs=tmp_path / "b.pdf",
    )

    assert result.warnings == ()
    assert "Install a font for the script" in lacking.warnings[0]
    assert re.search("Ноктюрн [a-zU]", pypdf.PdfReader(tmp_path / "b.pdf").pages[0].extract_text())
