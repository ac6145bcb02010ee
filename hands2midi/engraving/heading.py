"""The words at the top of the first page, set to fit it. Sizes are in millimetres."""

import unicodedata
from collections.abc import Callable, Iterator
from typing import NamedTuple
from xml.etree.ElementTree import tostring

from hands2midi.engraving.elements import element, leaf

# Beside a staff of 6.5 mm.
_TITLE_MM = 6.4
_COMPOSER_MM = 3.9
_OTHERS_MM = 3.3
_LEADING = 1.25
# A text that needs more lines is set smaller, down to this share of its size, and then cut short.
_MOST_LINES = 3
_SMALLEST = 0.45
_MOST_OTHERS = 5
FONT = "Times, serif"


class Heading(NamedTuple):
    """`others` stand under the title, in small type."""

    title: str = ""
    composer: str = ""
    others: tuple[str, ...] = ()

    def texts(self) -> list[str]:
        return [self.title, self.composer, *self.others]

    def respelled(self, spell: Callable[[str], str]) -> Heading:
        return Heading(spell(self.title), spell(self.composer), tuple(map(spell, self.others)))


class Line(NamedTuple):
    """`anchor` is SVG's word for where in the line its place is."""

    text: str
    size_mm: float
    anchor: str


def set_heading(heading: Heading, width_mm: float, *, zoom: float) -> list[Line]:
    """`zoom` is the size of the staves, beside the usual one."""
    blocks = [
        (heading.title, _TITLE_MM, "middle"),
        *((text, _OTHERS_MM, "middle") for text in heading.others[:_MOST_OTHERS]),
        (heading.composer, _COMPOSER_MM, "end"),
    ]
    return [line for text, mm, at in blocks for line in _fitted(text, mm * zoom, at, width_mm)]


def height_mm(lines: list[Line]) -> float:
    return _LEADING * sum(line.size_mm for line in lines)


def heading_svg(
    lines: list[Line], left_mm: float, top_mm: float, width_mm: float, per_mm: float
) -> str:
    """A group for a page that has `per_mm` units to the millimetre."""
    texts = []
    for count, line in enumerate(lines):
        x = left_mm + (width_mm if line.anchor == "end" else width_mm / 2)
        y = top_mm + height_mm(lines[:count]) + 0.8 * line.size_mm
        x, y, size = (round(mm * per_mm, 1) for mm in (x, y, line.size_mm))
        texts.append(leaf("text", line.text, x=x, y=y, font_size=size, text_anchor=line.anchor))
    group = element("g", *texts, font_family=FONT)
    group.set("class", "heading")
    return tostring(group, encoding="unicode")


def _fitted(text: str, size_mm: float, anchor: str, width_mm: float) -> list[Line]:
    for share in (1, 0.85, 0.7, 0.55, _SMALLEST):
        lines = list(_wrapped(text, width_mm / (share * size_mm)))
        if len(lines) <= (_MOST_LINES if share < 0.8 else _MOST_LINES - 1):
            break
    if len(lines) > 2 * _MOST_LINES:
        lines[2 * _MOST_LINES - 1 :] = [lines[2 * _MOST_LINES - 1][:-2] + "…"]
    return [Line(line, share * size_mm, anchor) for line in lines]


def _wrapped(text: str, ems: float) -> Iterator[str]:
    """Break at spaces or, in a word that is longer than a line, anywhere."""
    start, width = 0, 0.0
    for index, character in enumerate(text):
        width += _ems(character)
        if width > ems:
            space = text.rfind(" ", start, index + 1)
            yield text[start : space if space > start else index]
            start = space + 1 if space > start else index
            width = sum(map(_ems, text[start : index + 1]))
    if text[start:]:
        yield text[start:]


def _ems(character: str) -> float:
    """A little more than the character's width in Times, and in the faces that stand in for it."""
    if unicodedata.combining(character):
        return 0.0
    if unicodedata.east_asian_width(character) in "WF" or character in "MW@%—ЖШЩЮЫ":
        return 1.05
    if character in " ijlt.,:;'!()-f":
        return 0.33
    if character.isupper() or character in "mw&жшщюы":
        return 0.78
    return 0.52 if ord(character) < 0x250 else 0.68
