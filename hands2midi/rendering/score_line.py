"""A whole score engraved on one line, from which any stretch can be drawn. Units are Verovio's."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from hands2midi.engraving.musicxml import musicxml
from hands2midi.engraving.toolkit import drawings, load, new_toolkit
from hands2midi.notation.model import Score

# From one staff line to the next.
SPACE = 180
_OPTIONS = {
    "inputFrom": "musicxml",
    "breaks": "none",
    "header": "none",
    "footer": "none",
    "svgViewBox": True,
    "svgFormatRaw": True,
    "pedalStyle": "line",
    "spacingLinear": 0.34,
    "spacingNonLinear": 0.65,
    "spacingStaff": 6,
    "xmlIdSeed": 1,
    **{f"pageMargin{side}": 0 for side in ("Top", "Bottom", "Left", "Right")},
}
_NAMESPACES = re.compile(r' xmlns(:xlink)?="[^"]*"|(?<= )xlink:(?=href=)')
_NOTE_ID = re.compile(r"n(\d+)-\d+")
_NUMBER = re.compile(r"-?\d+")
# The middle of a note's head, from its left edge.
_HALF_HEAD = 0.63 * SPACE
# A sign may stick out of its bar by this much.
_OVERHANG = 10 * SPACE
# In the pinned signature: where the clef and the key start, and the room for an accidental.
_CLEF_X = 117
_KEY_X = 762
_ACCIDENTAL = 190
# SMuFL's numbers for the bass clef, large and small, and for the natural.
_BASS_CLEFS = ("#E062", "#E07C")
_NATURAL = "#E261"
_STYLE = """
ellipse, path, polygon, polyline, rect { stroke: black }
.fing, .ending { font-weight: bold }
.dir, .dynam { font-style: italic }
"""


class _Glyph(NamedTuple):
    x: float
    y: float
    name: str


class _Signs(NamedTuple):
    """The clef and the key that a staff has from `x` on."""

    x: float
    clef: _Glyph
    key: tuple[_Glyph, ...]


class ScoreLine:
    """`heads` has the middle of each note's head, and of those tied to it, by its row."""

    def __init__(self, score: Score) -> None:
        toolkit = new_toolkit()
        toolkit.setOptions(_OPTIONS)
        load(toolkit, musicxml(score).decode())
        root = ElementTree.fromstring(_NAMESPACES.sub("", drawings(toolkit)[0]))
        self.height = float(next(_of_class(root, "definition-scale")).attrib["viewBox"].split()[3])
        self._definitions = "".join(map(_text, root.findall("defs")))
        system = next(_of_class(root, "system"))
        self._opening = "".join(map(_text, [*system.findall("path"), *_of_class(system, "grpSym")]))
        self.heads: dict[int, list[tuple[float, float]]] = defaultdict(list)
        self._signs: dict[int, list[_Signs]] = defaultdict(list)
        self._bars = [self._read(measure) for measure in _of_class(system, "measure")]
        staves = _of_class(next(_of_class(system, "measure")), "staff")
        self._lines_y = [_numbers(line)[1] for staff in staves for line in staff.findall("path")]
        most = max(len(signs.key) for staff in self._signs.values() for signs in staff)
        self.signature_width = _KEY_X + most * _ACCIDENTAL

    def between(self, left: float, right: float) -> str:
        """What is drawn there."""
        bars = (bar for start, end, bar in self._bars if start < right and end > left)
        return self._opening + "".join(bars)

    def signature_at(self, x: float) -> tuple[str, ...]:
        """The brace, the staves, and the clefs and keys that hold at a place, all drawn at 0."""
        x, end = max(x, self.signature_width), self.signature_width + _OVERHANG
        parts = [self._opening]
        parts += [f'<path d="M0 {y} L{end} {y}" stroke-width="13"/>' for y in self._lines_y]
        for changes in self._signs.values():
            _, clef, key = next((each for each in changes[::-1] if each.x <= x), changes[0])
            placed = [sign._replace(x=_KEY_X + n * _ACCIDENTAL) for n, sign in enumerate(key)]
            parts += [
                f'<use href="{sign.name}" transform="translate({sign.x} {sign.y}) scale(0.72)"/>'
                for sign in (clef._replace(x=_CLEF_X), *placed)
            ]
        return tuple(parts)

    def svg(self, content: str, box: tuple[float, float, float, float]) -> str:
        """A drawing of what lies in a box: its left, top, width and height."""
        left, top, width, height = box
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{left} {top} {width} {height}" '
            f'font-family="Libertinus Serif"><style>{_STYLE}</style>'
            f"{self._definitions}{content}</svg>"
        )

    def _read(self, measure: Element) -> tuple[float, float, str]:
        """Note a bar's heads and signs, and give how far it reaches and its drawing."""
        for tempo in list(_of_class(measure, "tempo")):
            tempo.clear()
        for note in _of_class(measure, "note"):
            if (named := _NOTE_ID.fullmatch(note.get("id", ""))) and (glyphs := _glyphs(note)):
                self.heads[int(named[1])].append((glyphs[0].x + _HALF_HEAD, glyphs[0].y))
        staves = list(_of_class(measure, "staff"))
        for number, staff in enumerate(staves):
            self._read_signs(staff, self._signs[number])
        start, _, end, _ = _numbers(staves[0].findall("path")[0])
        # Slurs, pedals and octave signs belong to the bar that they start in.
        for sign in (child for child in measure if child not in staves):
            end = max([end, *(max(_numbers(part), default=0) for part in sign.iter())])
        return start - _OVERHANG, end + _OVERHANG, _text(measure)

    @staticmethod
    def _read_signs(staff: Element, changes: list[_Signs]) -> None:
        signs = (g for g in staff.iter("g") if g.get("class") in ("clef", "keySig"))
        found = [(glyphs, g.get("class")) for g in signs if (glyphs := _glyphs(g))]
        for glyphs, kind in sorted(found):
            _, clef, key = changes[-1] if changes else (0, glyphs[0], ())
            if kind == "clef":  # In the bass clef, a key's signs stand a line lower.
                lower = glyphs[0].name.startswith(_BASS_CLEFS) - clef.name.startswith(_BASS_CLEFS)
                clef, key = glyphs[0], tuple(s._replace(y=s.y + lower * SPACE) for s in key)
            else:
                key = tuple(sign for sign in glyphs if not sign.name.startswith(_NATURAL))
            changes.append(_Signs(glyphs[0].x, clef, key))


def _of_class(parent: Element, name: str) -> Iterator[Element]:
    return (each for each in parent.iter() if name in each.get("class", "").split())


def _glyphs(parent: Element) -> list[_Glyph]:
    """Verovio 5.0 places them by attributes, and later ones by a transform."""
    found = []
    for use in parent.iter("use"):
        place = f"{use.get('x', '')} {use.get('y', '')} {use.get('transform', '')}"
        x, y = map(float, _NUMBER.findall(place)[:2])
        found.append(_Glyph(x, y, use.attrib["href"]))
    return found


def _numbers(part: Element) -> list[int]:
    """The coordinates of a path or a polygon, or the right edge of a rectangle."""
    if part.tag == "rect":
        return [round(float(part.attrib["x"]) + float(part.attrib["width"]))]
    return list(map(int, _NUMBER.findall(part.get("d") or part.get("points") or "")))


def _text(part: Element) -> str:
    return ElementTree.tostring(part, encoding="unicode")
