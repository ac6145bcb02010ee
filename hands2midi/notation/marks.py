"""Put marks into their bars, and make the signs that span notes begin and end in turn.

In print they may overlap, lack an end or pass to another voice, and a repeat sign may cut them.
"""

from bisect import bisect_right
from collections.abc import Iterable

from hands2midi.notation.model import Bar, Item, Mark


def attach(marks: Iterable[Mark], bars: list[Bar], staff: int) -> None:
    """A pedal or a hairpin that ends at a bar line ends before it."""
    for mark in marks:
        closing = mark.text == "stop"
        bar = bars[max(bisect_right(bars, mark.tick - closing, key=lambda bar: bar.start) - 1, 0)]
        if mark.tick - closing < bar.start + bar.length:
            bar.measures[staff].marks.append(mark._replace(tick=max(mark.tick, bar.start)))


def pair_signs(bars: list[Bar]) -> None:
    """For bars that follow each other in time."""
    for staff in range(len(bars[0].measures)):
        _pair_hairpins(bars, staff)
        _pair_pedals(bars, staff)
        for voice in range(max(len(bar.measures[staff].voices) for bar in bars)):
            lines = (bar.measures[staff].voices[voice : voice + 1] or [[]] for bar in bars)
            _pair_slurs([[item for item in line if item.heads] for (line,) in lines])


def _taken(bars: list[Bar], staff: int, kind: str) -> list[Mark]:
    """Remove the marks of a kind, and return them in order."""
    marks: list[Mark] = []
    for measure in (bar.measures[staff] for bar in bars):
        marks += (mark for mark in measure.marks if mark.kind == kind)
        measure.marks = [mark for mark in measure.marks if mark.kind != kind]
    return sorted(marks, key=lambda mark: (mark.tick, mark.text != "stop"))


def _spans(marks: list[Mark], bars: list[Bar]) -> list[tuple[Mark, int]]:
    """Each mark that begins something, and the tick of the next mark."""
    ends = [*(mark.tick for mark in marks[1:]), bars[-1].start + bars[-1].length]
    pairs = zip(marks, ends, strict=False)
    return [(mark, end) for mark, end in pairs if mark.text != "stop" and end > mark.tick]


def _pair_hairpins(bars: list[Bar], staff: int) -> None:
    for mark, end in _spans(_taken(bars, staff, "hairpin"), bars):
        attach([mark, Mark(end, "hairpin", "stop")], bars, staff)


def _pair_pedals(bars: list[Bar], staff: int) -> None:
    signs: dict[int, str] = {}
    for mark, end in _spans(_taken(bars, staff, "pedal"), bars):
        signs[mark.tick], signs[end] = "change" if mark.tick in signs else "start", "stop"
    attach((Mark(tick, "pedal", sign) for tick, sign in signs.items()), bars, staff)


def _pair_slurs(bars: list[list[Item]]) -> None:
    """A slur that leaves or enters this voice is kept for as long as it lies in it."""
    first = last = None
    for items in bars:
        free = items[0] if items else None
        for item in items:
            if first and last and item.slur == "start":
                _close(first, last)
            if item.slur == "start":
                first = item
            elif item.slur == "stop":
                _close(first or free or item, item)
                first = free = None
            last = item
        if first and last and (not items or items is bars[-1]):
            _close(first, last)
            first = None


def _close(first: Item, last: Item) -> None:
    first.slur, last.slur = ("", "") if first is last else ("start", "stop")
