"""Engraved pages, as SVG and PDF: MusicXML through Verovio, under a heading of our own."""

import math
import re
from collections.abc import Sequence, Set
from typing import Any
from xml.etree.ElementTree import Element, tostring

from hands2midi.engraving.for_verovio import PLACEHOLDER, prepare
from hands2midi.engraving.heading import Heading, Line, heading_svg, height_mm, set_heading
from hands2midi.engraving.pdf import pdf, without_a_font
from hands2midi.engraving.toolkit import drawings, load, new_toolkit
from hands2midi.engraving.transliteration import transliterated, transliteration_warnings
from hands2midi.notation.options import Notation
from hands2midi.results import listed

PAPER_MM = {"a4": (210.0, 297.0), "letter": (215.9, 279.4)}
# Verovio counts in tenths of a millimetre, at which its staff is 7.2 mm high. Ours is 6.5.
_STAFF_SCALE = 0.9
# A staff of 10 mm, for large print.
_LARGE_STAFF_SCALE = 1.45
_MARGIN_MM = 13
# The height of a line of Verovio's own heading, in its units.
_HEADING_LINE = 32
# A longer score takes too long to lay out again, and one more page matters little.
_MOST_RESET_PAGES = 8
# Other sizes of staff and spreads of the notes, to be tried in turn. Large print never shrinks.
_OTHER_SETTINGS = ((0.96, 0.92), (1.02, 1.12), (0.93, 0.8), (1.04, 1.35))
_PADDING = re.compile(f">{PLACEHOLDER}([^<=]+){PLACEHOLDER}<")
_LABELS = re.compile(r'<title class="labelAttr">.*?</title>', re.S)


def page_files(
    root: Element,
    heading: Heading,
    notation: Notation,
    suffixes: Set[str],
    *,
    breaks: str,
    roomy: bool = False,
) -> dict[str, bytes]:
    """Any MusicXML, which is changed in the process, as the ".svg" and ".pdf" among `suffixes`.

    `breaks` is Verovio's word for how the document's own line breaks are heeded. Glissandi and
    stacks of microtonal accidentals need a `roomy` page.
    """
    paper_mm, scale = PAPER_MM[notation.paper], _scale(notation)
    headings = dict.fromkeys(suffixes & {".svg", ".pdf"}, heading)
    if ".pdf" in headings:
        lacking = without_a_font(heading.texts())
        headings[".pdf"] = heading.respelled(
            lambda t: transliterated(t, lambda c: c not in lacking)
        )
    width_mm = paper_mm[0] - 2 * _MARGIN_MM
    lines = {s: set_heading(h, width_mm, zoom=scale / _STAFF_SCALE) for s, h in headings.items()}
    room = max(map(height_mm, lines.values())) * 10 / scale
    prepare(root, heading_lines=math.ceil(room / _HEADING_LINE))
    drawn = drawn_pages(tostring(root, encoding="unicode"), notation, breaks=breaks, roomy=roomy)
    pages = {s: [_headed(drawn[0], own, paper_mm[0]), *drawn[1:]] for s, own in lines.items()}
    return {
        suffix: pdf(own, heading, paper_mm) if suffix == ".pdf" else _stacked(own, paper_mm)
        for suffix, own in pages.items()
    }


def font_warnings(heading: Heading, words: Sequence[str] = ()) -> list[str]:
    """Say what a PDF lacks: it has the heading in Latin letters, and other `words` as boxes."""
    lacking, where = (
        without_a_font([*heading.texts(), *words]),
        "With this computer's fonts, the PDF",
    )
    warnings = transliteration_warnings(heading.texts(), lambda c: c not in lacking, where)
    if boxes := sorted(lacking.intersection("".join(words))):
        warnings.append(f"{where} has boxes for {listed(boxes)} in the score's words.")
    return [f"{warning} Install a font for the script." for warning in warnings]


def _scale(notation: Notation) -> float:
    return _LARGE_STAFF_SCALE if notation.large_print else _STAFF_SCALE


def drawn_pages(
    document: str, notation: Notation, *, breaks: str, roomy: bool = False
) -> list[str]:
    """One drawing for each page."""
    toolkit, spacing = new_toolkit(), 0.5 if roomy else 0.29
    toolkit.setOptions(
        _page_size(notation, _scale(notation))
        | {"footer": "none", "svgViewBox": True, "svgFormatRaw": True, "xmlIdSeed": 1}
        | {
            "justifyVertically": True,
            "spacingLinear": spacing,
            "spacingSystem": 8,
            "spacingStaff": 10,
        }
        | {"inputFrom": "musicxml", "pedalStyle": "line", "breaks": breaks, "breaksSmartSb": 0.0}
        | {"minLastJustification": 0.5}
        | ({"spacingSystem": 14, "spacingStaff": 16} if roomy else {})
    )
    load(toolkit, document)
    if "<part-symbol>bracket" in document:  # Verovio gives every part with two staves a brace.
        encoded = toolkit.getMEI().replace('symbol="brace"', 'symbol="bracket"')
        toolkit.setInputFrom("mei")
        load(toolkit, encoded)
    _avoid_a_lone_ending(toolkit, notation, spacing)
    return [_PADDING.sub(r">\1<", _LABELS.sub("", page)) for page in drawings(toolkit)]


def _avoid_a_lone_ending(toolkit: Any, notation: Notation, spacing: float) -> None:
    """Set the music a little closer or wider, until the last page has two systems or more,
    and the last system two bars."""

    def is_lone() -> bool:
        if (last := int(toolkit.getPageCount())) > _MOST_RESET_PAGES:
            return False
        systems = str(toolkit.renderToSVG(last)).split('class="system"')[1:]
        if len(systems) < 2:
            return last > 1
        # Where every bar fills a system, the last is no more alone than the others.
        before, bars = (system.count('class="measure"') for system in systems[-2:])
        return bars == 1 and before > 2

    for zoom, spread in (*_OTHER_SETTINGS, (1, 1)):
        if not is_lone():
            return
        size = _page_size(
            notation, (max(zoom, 1) if notation.large_print else zoom) * _scale(notation)
        )
        toolkit.setOptions(size | {"spacingLinear": spread * spacing})
        toolkit.redoLayout()


def _page_size(notation: Notation, scale: float) -> dict[str, Any]:
    width, height, margin = (
        round(mm * 10 / scale) for mm in (*PAPER_MM[notation.paper], _MARGIN_MM)
    )
    margins = {f"pageMargin{side}": margin for side in ("Top", "Bottom", "Left", "Right")}
    return margins | {"pageWidth": width, "pageHeight": height}


def _headed(page: str, lines: list[Line], paper_mm: float) -> str:
    per_mm = float(next(re.finditer(r'viewBox="0 0 ([0-9.]+)', page))[1]) / paper_mm
    words = heading_svg(lines, _MARGIN_MM, _MARGIN_MM, paper_mm - 2 * _MARGIN_MM, per_mm)
    end = page.rindex("</svg>")
    return page[:end] + words + page[end:]


def _stacked(pages: list[str], paper_mm: tuple[float, float]) -> bytes:
    """All pages in one drawing, one under the other."""
    width, height = paper_mm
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
