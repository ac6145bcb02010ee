"""Engrave a few bars of a score as one line, as they would stand among the others."""

import pickle
import re
import threading
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self
from xml.etree.ElementTree import Element, tostring

from hands2midi.arrays import Ints
from hands2midi.engraving.for_verovio import PLACEHOLDER, prepare
from hands2midi.engraving.musicxml import score_element
from hands2midi.engraving.toolkit import load, new_toolkit
from hands2midi.notation.model import Bar, Head, Item, Mark, Score

# The marks that last until the next of their kind, and the text that ends each.
_ENDS = {"clef": "", "ottava": "0", "pedal": "stop", "hairpin": "stop"}
_OPTIONS = {
    "inputFrom": "musicxml",
    "breaks": "encoded",
    "header": "none",
    "footer": "none",
    "adjustPageHeight": True,
    "svgViewBox": True,
    "svgFormatRaw": True,
    "pedalStyle": "line",
    "spacingLinear": 0.29,
    "spacingStaff": 10,
    "pageMarginTop": 30,
    "pageMarginBottom": 30,
    "pageMarginLeft": 50,
    "pageMarginRight": 30,
}
# Verovio takes a signed 32-bit number, and 0 for none.
_SEEDS = 2**31 - 1
_LABELS = re.compile(r'<title class="labelAttr">.*?</title>')
_PADDING = re.compile(f">{PLACEHOLDER}([^<=]+){PLACEHOLDER}<")
_NOTE_ID = re.compile(r'(?<= )id="n([0-9]+)-[0-9]+t?"')
_drawing = threading.Lock()


@dataclass(slots=True)
class LoneBar:
    """A bar that can be cut from its score. For each staff, it knows the marks that are `running`
    as it starts, and the voices in which a slur is. Its heads' rows are the ids of their notes."""

    bar: Bar
    number: int
    running: list[dict[str, str]]
    slurred: set[tuple[int, int]]

    @classmethod
    def thawed(cls, frozen: bytes) -> Self:
        """Pickles come only from `frozen_bars`, in this process or its workers."""
        lone: Self = pickle.loads(frozen)
        return lone


def frozen_bars(score: Score, ids: Ints) -> list[bytes]:
    """Each bar as a pickled `LoneBar`: those of a long take pass between processes at once, and
    only the bars on view are ever unpacked. The score's heads are changed."""
    for head in {id(head): head for bar in score.bars for head in _heads(bar)}.values():
        head.row = int(ids[head.row])
    running: list[dict[str, str]] = [{} for _ in score.staves]
    slurred: set[tuple[int, int]] = set()
    frozen = []
    for index, bar in enumerate(score.bars):
        frozen.append(pickle.dumps(LoneBar(bar, score.number(index), running, slurred)))
        _pass_through(bar, running, slurred)
    return frozen


def _heads(bar: Bar) -> Iterator[Head]:
    for item in (item for measure in bar.measures for item in measure.items()):
        yield from (*item.graces, *item.heads)


def _pass_through(bar: Bar, running: list[dict[str, str]], slurred: set[tuple[int, int]]) -> None:
    for staff, measure in enumerate(bar.measures):
        for mark in sorted(measure.marks, key=lambda m: (m.tick, m.text != _ENDS.get(m.kind))):
            if mark.text == _ENDS.get(mark.kind):
                running[staff].pop(mark.kind, None)
            elif mark.kind in _ENDS:
                running[staff][mark.kind] = mark.text
        for voice, items in enumerate(measure.voices):
            for item in (item for item in items if item.slur):
                (slurred.add if item.slur == "start" else slurred.discard)((staff, voice))


def _struck(bar: Bar, staff: int, voice: int) -> list[Item]:
    voices = bar.measures[staff].voices
    return [item for item in voices[voice] if item.heads] if voice < len(voices) else []


def _cut_loose(lone: list[LoneBar]) -> None:
    """Begin in the first bar all that runs into it, and end in the last all that runs out."""
    first, last = lone[0].bar, lone[-1].bar
    for measure, running in zip(first.measures, lone[0].running, strict=True):
        renewed = {mark.kind for mark in measure.marks if mark.tick == first.start}
        kinds: list[Any] = [kind for kind in running if kind not in renewed]
        measure.marks[:0] = [Mark(first.start, kind, running[kind]) for kind in kinds]
    for staff, voice in lone[0].slurred:
        for item in _struck(first, staff, voice)[:1]:
            item.slur = "" if item.slur == "stop" else "start"
    still, slurred = [dict[str, str]() for _ in last.measures], set[tuple[int, int]]()
    for each in lone:
        _pass_through(each.bar, still, slurred)
    for measure, running in zip(last.measures, still, strict=True):
        kinds = [kind for kind in running if kind != "clef"]
        measure.marks += [Mark(last.start + last.length, kind, _ENDS[kind]) for kind in kinds]
    for staff, voice in slurred:
        for item in _struck(last, staff, voice)[-1:]:
            item.slur = "" if item.slur == "start" else "stop"


def line_svg(blank: Score, lone: list[LoneBar], *, before: bool, after: bool, width: int) -> str:
    """With `before` and `after`, the outer bars are not shown. They are set on pages of their own,
    so that ties, slurs and lines run into this one and out of it. `width` is in Verovio's units."""
    _cut_loose(lone)
    numbers = tuple(each.number for each in lone)
    root = score_element(replace(blank, bars=[each.bar for each in lone], numbers=numbers))
    prepare(root, heading_lines=0)
    for index, measure in enumerate(root.findall("part/measure")):
        for old in measure.findall("print"):
            measure.remove(old)
        if (before and index == 1) or (after and index == len(lone) - 1):
            measure.insert(0, Element("print", {"new-page": "yes"}))
    # A line that is alone has no break to heed, and must not be given one.
    breaks = {} if before or after else {"breaks": "auto"}
    document = tostring(root, encoding="unicode")
    # If lines shared the ids of their glyphs, a browser would draw them all again for each.
    seed = {"xmlIdSeed": zlib.crc32(document.encode()) % _SEEDS + 1}
    with _drawing:
        toolkit = _toolkit()
        spread = {"pageWidth": width, "minLastJustification": 0.0 if after else 0.6}
        toolkit.setOptions(_OPTIONS | spread | breaks | seed)
        load(toolkit, document)
        svg = toolkit.renderToSVG(min(1 + before, toolkit.getPageCount()))
    return with_note_ids(_PADDING.sub(r">\1<", _LABELS.sub("", svg)))


@cache
def _toolkit() -> Any:
    return new_toolkit()


def with_note_ids(svg: str, ids: Ints | None = None) -> str:
    """Mark each head with its note's id, which is its row unless `ids` has one for each row."""
    return _NOTE_ID.sub(lambda n: f'data-note="{n[1] if ids is None else ids[int(n[1])]}"', svg)
