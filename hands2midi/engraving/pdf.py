"""Drawn pages as PDF, through Typst. Users' text reaches it as data only, never as source."""

import base64
import io
import re
import tempfile
import unicodedata
from functools import cache
from importlib import resources
from pathlib import Path

from hands2midi.engraving.heading import FONT, Heading

_EMBEDDED_FONT = re.compile(r"base64,([^)]+)\)")
_DOCUMENT = """
#set document(title: sys.inputs.title, author: sys.inputs.composer, date: none)
#set page(width: float(sys.inputs.width) * 1mm, height: float(sys.inputs.height) * 1mm, margin: 0mm)
#for number in range(int(sys.inputs.pages)) {
  page(image(str(number) + ".svg", width: 100%, alt: "Music, page " + str(number + 1)))
}
"""
_PROBE = "#set document(date: datetime(year: 2000, month: 1, day: 1))\n#sys.inputs.text"
# Typst's own font has every letter below this.
_END_OF_LATIN = 0x180


def pdf(pages: list[str], heading: Heading, paper_mm: tuple[float, float]) -> bytes:
    """The heading only names the file; it is already drawn on the first page."""
    import typst

    facts = {"width": paper_mm[0], "height": paper_mm[1], "pages": len(pages)}
    inputs = {"title": heading.title, "composer": heading.composer}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "music.ttf").write_bytes(_music_font())
        for number, page in enumerate(pages):
            page = page.replace(f'font-family="{FONT}"', 'font-family="Libertinus Serif"')
            (folder / f"{number}.svg").write_text(page, encoding="utf-8")
        (folder / "score.typ").write_text(_DOCUMENT, encoding="utf-8")
        return typst.compile(
            str(folder / "score.typ"),
            font_paths=[scratch],
            sys_inputs=inputs | {name: str(value) for name, value in facts.items()},
        )


def without_a_font(texts: list[str]) -> frozenset[str]:
    """The characters that would print as boxes. A script is lacking as a whole, or not at all."""
    scripts: dict[str, str] = {}
    for character in sorted(set(unicodedata.normalize("NFC", "".join(texts)))):
        if ord(character) >= _END_OF_LATIN:
            script = unicodedata.name(character, "?").split()[0]
            scripts[script] = scripts.get(script, "") + character
    if not scripts or _has_fonts("".join(scripts.values())):
        return frozenset()
    return frozenset("".join(own for own in scripts.values() if not _has_fonts(own)))


@cache
def _has_fonts(text: str) -> bool:
    """Typst refuses to write an archival PDF with a character that no font has."""
    import typst

    with tempfile.TemporaryDirectory() as scratch:
        (source := Path(scratch, "probe.typ")).write_text(_PROBE, encoding="utf-8")
        try:
            typst.compile(str(source), sys_inputs={"text": text}, pdf_standards="a-2b")
        except RuntimeError:
            return False
    return True


def _music_font() -> bytes:
    """Verovio's font for signs within text, which it ships only as WOFF2 inside a style sheet."""
    from fontTools.ttLib import TTFont

    sheet = (resources.files("verovio") / "data" / "Leipzig.css").read_text(encoding="utf-8")
    font = TTFont(io.BytesIO(base64.b64decode(next(_EMBEDDED_FONT.finditer(sheet))[1])))
    font.recalcTimestamp = False  # So that equal scores give equal files.
    font.flavor, out = None, io.BytesIO()
    font.save(out, reorderTables=None)
    return out.getvalue()
