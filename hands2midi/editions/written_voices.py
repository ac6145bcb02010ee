"""One staff's notes in one printed bar, as voices that each fill it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import groupby, pairwise
from typing import Literal
from xml.etree.ElementTree import Element

from hands2midi.editions.directions import TYPES
from hands2midi.editions.printed import PrintedNote
from hands2midi.notation.keys import LETTERS
from hands2midi.notation.model import Bar, Edge, Head, Item, Sign
from hands2midi.rhythm.meter import FINEST, QUARTER, VALUE_NAMES, WHOLE, dotted

_ORNAMENTS: dict[str, Literal["trill", "mordent", "inverted-mordent", "turn"]] = {
    "trill-mark": "trill",
    "mordent": "mordent",
    "inverted-mordent": "inverted-mordent",
    "turn": "turn",
}
_BEAMS = ("begin", "continue", "end")


class Speller:
    """Makes heads as they are printed, with their rows and fingers."""

    def __init__(self, rows: Mapping[PrintedNote, int], fingers: Mapping[PrintedNote, int]) -> None:
        self._rows, self._fingers = rows, fingers

    def head(self, note: PrintedNote) -> Head:
        step, alter, pitch = note.written
        head = Head(self._rows.get(note, -1), pitch, LETTERS.index(step) - 1 + 7 * alter)
        head.finger, head.tied_from = self._fingers.get(note, note.finger), note.tied_from
        head.tied_on = any(
            note.element.find(f"{path}[@type='start']") is not None
            for path in ("tie", "notations/tied")
        )
        return head


def written_voices(notes: list[PrintedNote], bar: Bar, speller: Speller) -> list[list[Item]]:
    """The upper voice first. A staff without notes has a rest."""
    lines: dict[tuple[int, str], list[PrintedNote]] = defaultdict(list)
    for note in notes:
        if not note.silent:
            lines[note.line, note.voice].append(note)
    voices = [_filled(list(_items(line, bar, speller)), bar) for line in lines.values()]
    voices = [voice for voice in voices if any(item.heads for item in voice)]
    if voices:
        return sorted(voices, key=_height, reverse=True)
    if not bar.lead:
        return [[Item(bar.start, bar.length, WHOLE, fills_bar=True)]]
    return [list(_rests(bar.start, bar.start + bar.length, hidden=False))]


def _height(voice: list[Item]) -> float:
    pitches = [head.pitch for item in voice for head in item.heads]
    return sum(pitches) / len(pitches)


def _items(line: list[PrintedNote], bar: Bar, speller: Speller) -> Iterator[Item]:
    graces: list[Head] = []
    item = None
    for _, members in groupby(line, key=lambda note: note.chord):
        chord = list(members)
        heads = [speller.head(note) for note in chord if note.pitch is not None]
        if chord[0].grace or not chord[0].length:
            graces += heads
            continue
        if item:
            yield item
        item = _item(chord, sorted(heads, key=lambda head: head.degree), bar)
        item.graces, graces = graces, []
    if graces:  # We have no sign for those after a last note, so they stand before it.
        item = item or next(_rests(bar.start, bar.start + bar.length, hidden=False))
        item.graces += graces
    if item:
        yield item


def _item(chord: list[PrintedNote], heads: list[Head], bar: Bar) -> Item:
    first = chord[0].element

    def find(path: str) -> Element | None:
        return next((e for note in chord for e in note.element.iterfind(f"notations/{path}")), None)

    length, value = (
        chord[0].length,
        round(QUARTER * TYPES.get(first.findtext("type", "").strip(), 0)),
    )
    dots = len(first.findall("dot"))
    if value not in VALUE_NAMES:
        value, dots = dotted(length) or (min(VALUE_NAMES, key=lambda v: abs(v - length)), 0)
    item = Item(bar.start + chord[0].start, length, value, dots, heads)
    ratio = [
        first.findtext(f"time-modification/{n}-notes", "").strip() for n in ("actual", "normal")
    ]
    if all(text.isascii() and text.isdecimal() and 0 < int(text[:4]) < 100 for text in ratio):
        item.tuplet, item.in_time_of = map(int, ratio)
        item.opens_tuplet = find("tuplet[@type='start']") is not None
    touches = {sign.tag for n in chord for sign in n.element.iterfind("notations/articulations/*")}
    item.staccato = bool(touches & {"staccato", "staccatissimo", "spiccato", "detached-legato"})
    item.accent = bool(touches & {"accent", "strong-accent"})
    item.tenuto = bool(touches & {"tenuto", "detached-legato"})
    item.rolled, item.fermata = find("arpeggiate") is not None, find("fermata") is not None
    item.slur = _edge(find("slur[@type='start']"), find("slur[@type='stop']"))
    for tag, name in _ORNAMENTS.items():
        if heads and find(f"ornaments/{tag}") is not None:
            item.sign = Sign(name, heads[-1].pitch, [])
    item.beams = tuple(b.text for b in first.findall("beam")[:1] if b.text in _BEAMS)
    return item


def _edge(start: Element | None, stop: Element | None) -> Edge:
    """Where one slur ends and the next begins, they are written as one."""
    if (start is None) == (stop is None):
        return ""
    return "stop" if start is None else "start"


def _filled(items: list[Item], bar: Bar) -> list[Item]:
    filled, now = [], bar.start
    for item in items:
        filled += [*_rests(now, item.start, hidden=True), item]
        now = item.start + item.length
    filled += _rests(now, bar.start + bar.length, hidden=True)
    _close_tuplets(filled)
    return filled


def _rests(start: int, stop: int, *, hidden: bool) -> Iterator[Item]:
    """Plain values as far as they go, and triplet ones for a gap in triplets."""
    in_three = (stop - start) % FINEST and not (stop - start) * 3 % (2 * FINEST)
    for value in sorted(VALUE_NAMES, reverse=True):
        length = 2 * value // 3 if in_three else value
        while start + length <= stop:
            yield Item(start, length, value, hidden=hidden, tuplet=3 if in_three else 0)
            start += length


def _close_tuplets(items: list[Item]) -> None:
    """Many files leave the brackets out, so a group also ends when it has a plain length."""
    began = None
    for item, following in pairwise([*items, None]):
        if item is None or not item.tuplet:
            continue
        item.opens_tuplet, began = began is None, item.start if began is None else began
        elapsed = item.start + item.length - began
        same = following and (following.tuplet, following.normal) == (item.tuplet, item.normal)
        full = elapsed >= item.normal * item.value - 2 and dotted(round(elapsed / FINEST) * FINEST)
        exact = abs(elapsed - round(elapsed / FINEST) * FINEST) < FINEST / 8
        if not (following and same) or following.opens_tuplet or (full and exact):
            item.closes_tuplet, began = True, None
