"""Engraved pages, as SVG and PDF: MusicXML through Verovio, and its drawings through Typst."""

import base64
import io
import re
import tempfile
from importlib import resources
from pathlib import Path

from hands2midi.engraving.musicxml import musicxml
from hands2midi.engraving.toolkit import drawings, load, new_toolkit
from hands2midi.notation.model import Score
from hands2midi.notation.options import Notation

PAPER_MM = {"a4": (210.0, 297.0), "letter": (215.9, 279.4)}
# Verovio counts in tenths of a millimetre, at which its staff is 7.2 mm high. Ours is 6.5.
_STAFF_SCALE = 0.9
# A staff of 10 mm, for large print.
_LARGE_STAFF_SCALE = 1.45
_MARGIN_MM = 13
_LABELS = re.compile(r'<title class="labelAttr">.*?</title>', re.S)
_EMBEDDED_FONT = re.compile(r"base64,([^)]+)\)")
_DOCUMENT = """
#set document(title: sys.inputs.title, author: sys.inputs.composer, date: none)
#set page(width: float(sys.inputs.width) * 1mm, height: float(sys.inputs.height) * 1mm, margin: 0mm)
#for number in range(int(sys.inputs.pages)) {
  page(image(str(number) + ".svg", width: 100%, alt: "Music, page " + str(number + 1)))
}
"""


def svg_pages(score: Score, notation: Notation) -> list[str]:
    """One drawing per page."""
    return drawn_pages(musicxml(score).decode(), notation, breaks="smart", roomy=not score.joined)


def drawn_pages(
    document: str, notation: Notation, *, breaks: str, roomy: bool = False
) -> list[str]:
    """Of any MusicXML. `breaks` is Verovio's word for how its own line breaks are heeded.

    Glissandi and stacks of microtonal accidentals need a `roomy` page.
    """
    toolkit = new_toolkit()
    per_mm = 10 / (_LARGE_STAFF_SCALE if notation.large_print else _STAFF_SCALE)
    width, height = (round(mm * per_mm) for mm in PAPER_MM[notation.paper])
    sides = ("Top", "Bottom", "Left", "Right")
    toolkit.setOptions(
        {f"pageMargin{side}": round(_MARGIN_MM * per_mm) for side in sides}
        | {"pageWidth": width, "pageHeight": height, "footer": "none", "svgViewBox": True}
        | {
            "justifyVertically": True,
            "spacingLinear": 0.29,
            "spacingSystem": 8,
            "spacingStaff": 10,
            "xmlIdSeed": 1,
        }
        | {"inputFrom": "musicxml", "svgFormatRaw": True, "pedalStyle": "line"}
        | {"breaks": breaks, "breaksSmartSb": 0.0}
        | ({"spacingLinear": 0.5, "spacingSystem": 14, "spacingStaff": 16} if roomy else {})
    )
    load(toolkit, document)
    if "<part-symbol>bracket" in document:  # Verovio gives every part with two staves a brace.
        encoded = toolkit.getMEI().replace('symbol="brace"', 'symbol="bracket"')
        toolkit.setInputFrom("mei")
        load(toolkit, encoded)
    return [_LABELS.sub("", page) for page in drawings(toolkit)]


def svg(pages: list[str], notation: Notation) -> bytes:
    """All pages in one drawing, one under the other."""
    width, height = PAPER_MM[notation.paper]
    total = f"{height * len(pages):g}"
    placed = (
        page.replace(
            "<svg ", f'<svg y="{number * height:g}" width="{width:g}" height="{height:g}" ', 1
        )
        for number, page in enumerate(pages)
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}mm" height="{total}mm" '
        f'viewBox="0 0 {width:g} {total}"><rect width="100%" height="100%" fill="white"/>'
        f"{''.join(placed)}</svg>\n"
    ).encode()


def pdf(pages: list[str], score: Score, notation: Notation) -> bytes:
    """Users' text reaches Typst as data only, never as source."""
    import typst

    width, height = PAPER_MM[notation.paper]
    facts = {"width": width, "height": height, "pages": len(pages)}
    inputs = {"title": score.title, "composer": score.composer}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "music.ttf").write_bytes(_music_font())
        for number, page in enumerate(pages):
            page = page.replace('font-family="Times, serif"', 'font-family="Libertinus Serif"')
            (folder / f"{number}.svg").write_text(page, encoding="utf-8")
        (folder / "score.typ").write_text(_DOCUMENT, encoding="utf-8")
        return typst.compile(
            str(folder / "score.typ"),
            font_paths=[scratch],
            sys_inputs=inputs | {name: str(value) for name, value in facts.items()},
        )


def _music_font() -> bytes:
    """Verovio's font for signs within text, which it ships only as WOFF2 inside a style sheet."""
    from fontTools.ttLib import TTFont

    sheet = (resources.files("verovio") / "data" / "Leipzig.css").read_text(encoding="utf-8")
    font = TTFont(io.BytesIO(base64.b64decode(next(_EMBEDDED_FONT.finditer(sheet))[1])))
    font.recalcTimestamp = False  # So that equal scores give equal files.
    font.flavor, out = None, io.BytesIO()
    font.save(out, reorderTables=None)
    return out.getvalue()
