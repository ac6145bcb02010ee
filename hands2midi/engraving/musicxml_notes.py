"""The notes and marks of one staff, as MusicXML."""

import re
from collections import Counter
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from hands2midi.engraving.elements import element, group, leaf
from hands2midi.notation.model import TOUCHES, Bar, Head, Item, Mark, Measure, Staff
from hands2midi.rhythm.meter import VALUE_NAMES

_CLEFS = {
    "G": ("G", 2, 0),
    "F": ("F", 4, 0),
    "G8": ("G", 2, -1),
    "F8": ("F", 4, -1),
    "TAB": ("TAB", 5, 0),
}
# Arrows raise or lower an ordinary accidental by an eighth of a tone.
_ACCIDENTALS = {
    -2: "flat-flat", -1.5: "three-quarters-flat", -1.25: "flat-down", -1: "flat",
    -0.75: "flat-up", -0.5: "quarter-flat", -0.25: "natural-down", 0: "natural",
    0.25: "natural-up", 0.5: "quarter-sharp", 0.75: "sharp-down", 1: "sharp", 1.25: "sharp-up",
    1.5: "three-quarters-sharp", 2: "double-sharp",
}  # fmt: skip
_CHORD = re.compile(r"([A-G])([#b]?)(.*)")
_CHORD_KINDS = {
    "": "major", "m": "minor", "dim": "diminished", "aug": "augmented", "7": "dominant",
    "m7": "minor-seventh", "maj7": "major-seventh", "dim7": "diminished-seventh",
}  # fmt: skip


def mark_element(mark: Mark, staff: int, offset: int = 0, *, size: int = 8) -> Element:
    """A mark, `offset` ticks after where it is written. `size` is that of an ending ottava."""
    place = leaf("offset", offset) if offset else None, leaf("staff", staff)
    if mark.kind == "clef":
        sign, line, octave = _CLEFS[mark.text]
        shift = leaf("clef-octave-change", octave) if octave else None
        return element("clef", leaf("sign", sign), leaf("line", line), shift, number=staff)
    if mark.kind == "chord":
        letter, sign, kind = next(_CHORD.finditer(mark.text)).groups()
        alter = leaf("root-alter", 1 if sign == "#" else -1) if sign else None
        root = element("root", leaf("root-step", letter), alter)
        return element("harmony", root, leaf("kind", _CHORD_KINDS[kind], text=kind), *place)
    placement = "below"
    if mark.kind == "dynamic":
        shown = element("dynamics", element(mark.text))
    elif mark.kind == "words":
        shown, placement = leaf("words", mark.text, font_style="italic"), "above"
    elif mark.kind == "hairpin":
        shown = element("wedge", type=mark.text)
    elif mark.kind == "pedal":
        shown = element("pedal", type=mark.text, line="yes")
    else:
        shift_by = int(mark.text)
        way = "down" if shift_by > 0 else "up" if shift_by else "stop"
        shown = element("octave-shift", type=way, size=abs(shift_by) or size, number=staff)
        if shift_by > 0:
            placement = "above"
    return element("direction", element("direction-type", shown), *place, placement=placement)


class NoteWriter:
    """Writes a staff's measures in order. `place` is its number within the part."""

    def __init__(self, staff: Staff, place: int, *, names: bool = False) -> None:
        self._staff, self._place, self._names = staff, place, names and not staff.tuning
        self._pieces: Counter[int] = Counter()
        self._ottava = 8
        # How many lines of names the upper voice of this measure takes.
        self._verses = 0
        self._glides: dict[int, int] = {}

    def measure(self, bar: Bar, measure: Measure) -> Iterator[Element]:
        marks = [mark for mark in measure.marks if mark[:2] != (bar.start, "clef")]
        marks.sort(key=lambda mark: (mark.tick, mark.text != "stop"))
        self._verses = max(len(item.heads) for item in measure.voices[0])
        for number, voice in enumerate(measure.voices):
            if number:
                yield element("backup", leaf("duration", bar.length))
            stem = ("up", "down")[number] if len(measure.voices) > 1 else ""
            for item in voice:
                while marks and marks[0].tick < item.start + item.length:
                    yield self._mark(marks.pop(0), item.start)
                yield from self._item(item, 4 * self._place - 3 + number, stem)
            while marks:
                yield self._mark(marks.pop(0), bar.start + bar.length)

    def _mark(self, mark: Mark, now: int) -> Element:
        written = mark_element(mark, self._place, mark.tick - now, size=self._ottava)
        if mark.kind == "ottava":
            self._ottava = abs(int(mark.text))
        return element("attributes", written) if mark.kind == "clef" else written

    def _item(self, item: Item, voice: int, stem: str) -> Iterator[Element]:
        if self._staff.tuning and (words := _techniques(item)):
            sign = element("direction-type", leaf("words", words, font_style="italic"))
            yield element("direction", sign, leaf("staff", self._place), placement="above")
        for head in item.graces:
            yield self._grace(head, item.graces, voice, stem)
        if not item.heads:
            yield self._rest(item, voice)
        for head in item.heads:
            yield self._note(head, item, voice, stem)

    def _grace(self, head: Head, run: list[Head], voice: int, stem: str) -> Element:
        lone = len(run) == 1
        edge = "begin" if head is run[0] else "end" if head is run[-1] else "continue"
        return element(
            "note",
            element("grace", slash="yes" if lone else None),
            _pitch(head),
            leaf("voice", voice),
            leaf("type", "eighth" if lone else "16th"),
            self._accidental(head),
            leaf("staff", self._place),
            *_beams(() if lone else (edge, edge)),
            group("notations", *self._slur(head), self._technical(head, stem)),
            id=self._name(head),
        )

    def _rest(self, item: Item, voice: int) -> Element:
        return element(
            "note",
            element("rest", measure="yes" if item.fills_bar else None),
            leaf("duration", item.length),
            leaf("voice", voice),
            *_value(item),
            _ratio(item),
            leaf("staff", self._place),
            group("notations", *_tuplet_edges(item)),
            print_object="no" if item.hidden else None,
        )

    def _note(self, head: Head, item: Item, voice: int, stem: str) -> Element:
        first = head is item.heads[0]
        return element(
            "note",
            None if first else element("chord"),
            _pitch(head),
            leaf("duration", item.length),
            *_ties("tie", head),
            leaf("voice", voice),
            *_value(item),
            self._accidental(head),
            _ratio(item),
            leaf("stem", stem) if stem else None,
            leaf("staff", self._place),
            *_beams(item.beams if first else ()),
            group("notations", *self._notations(head, item), self._technical(head, stem)),
            *(self._note_names(item, voice) if first and self._names else ()),
            id=self._name(head),
        )

    def _note_names(self, item: Item, voice: int) -> Iterator[Element]:
        """As verses of lyrics, which every program shows: a chord's from the top down."""
        struck = [head for head in reversed(item.heads) if not head.tied_from]
        first = 1 if voice % 4 == 1 else self._verses + 1
        for verse, head in enumerate(struck, start=first):
            yield element("lyric", leaf("text", head.name), number=verse)

    def _notations(self, head: Head, item: Item) -> Iterator[Element]:
        yield from _ties("tied", head)
        yield from self._glide(head)
        yield from self._slur(head)
        if head is item.heads[0]:
            yield from _tuplet_edges(item)
            if touches := [name for name in TOUCHES if getattr(item, name)]:
                yield element("articulations", *map(element, touches))
            if item.slur:
                yield element("slur", type=item.slur, number=self._place)
            if item.fermata:
                yield element("fermata", type="inverted" if self._place > 1 else "upright")
            if item.tremolo:
                yield element("ornaments", leaf("tremolo", item.tremolo_beams, type=item.tremolo))
        if item.sign and item.sign.pitch == head.pitch and not item.tremolo:
            name = "trill-mark" if item.sign.name == "trill" else item.sign.name
            sign = element(name)
            sign.tail = " "  # Without one, MuseScore 3 reads on past a mordent, and loses the bar.
            yield element("ornaments", sign)
        if item.rolled:
            # MuseScore 3 complains of a roll without a direction.
            yield element("arpeggiate", direction="up")

    def _name(self, head: Head) -> str:
        self._pieces[head.row] += 1
        name = f"n{head.row}-{self._pieces[head.row]}"
        return f"{name}t" if self._staff.tuning else name

    def _accidental(self, head: Head) -> Element | None:
        shown = head.shows_accidental and not self._staff.tuning
        return leaf("accidental", _ACCIDENTALS[head.alter]) if shown else None

    def _glide(self, head: Head) -> Iterator[Element]:
        if head.glides_from in self._glides:
            yield element("slide", type="stop", number=self._glides.pop(head.glides_from))
        free = set(range(1, 7)) - set(self._glides.values())
        if head.glides_to is not None and free:
            self._glides[head.row] = min(free)
            yield element("slide", type="start", number=min(free), line_type="solid")

    def _slur(self, head: Head) -> Iterator[Element]:
        """Over a whole run of hammer-ons and pull-offs."""
        if bool(head.slurred_on) != bool(head.slurred_from):
            yield element(
                "slur",
                type="start" if head.slurred_on else "stop",
                number=1 + self._place,
                placement="below" if self._staff.tuning else None,
            )

    def _technical(self, head: Head, stem: str) -> Element | None:
        if self._staff.tuning:
            bend = element("bend", leaf("bend-alter", f"{head.semitones:g}"))
            return element(
                "technical",
                element(head.slurred_from, type="stop") if head.slurred_from else None,
                leaf(head.slurred_on, head.slurred_on[0].upper(), type="start")
                if head.slurred_on
                else None,
                leaf("string", head.string),
                leaf("fret", head.fret),
                element("tap") if head.tapped else None,
                bend if head.technique == "bend" else None,
            )
        if not head.finger:
            return None
        below = stem == "down" or (self._place > 1 and not stem)
        finger = leaf("fingering", head.finger, placement="below" if below else "above")
        return element("technical", finger)


def _techniques(item: Item) -> str:
    """In words, which every program shows."""
    said = (" ".join(_technique_words(head)) for head in (*item.graces, *item.heads))
    return ", ".join(dict.fromkeys(filter(None, said)))


def _technique_words(head: Head) -> Iterator[str]:
    if head.tapped:
        yield "tap"
    if head.slurred_from:
        yield head.slurred_from[0].upper()
    if head.technique:
        yield head.technique
    if head.semitones:
        yield f"{head.semitones:+g}"


def _pitch(head: Head) -> Element:
    alter = leaf("alter", f"{head.alter:g}") if head.alter else None
    return element("pitch", leaf("step", head.letter), alter, leaf("octave", head.octave))


def _value(item: Item) -> Iterator[Element]:
    if not item.fills_bar:
        yield leaf("type", VALUE_NAMES[item.value])
    for _ in range(item.dots):
        yield element("dot")


def _ratio(item: Item) -> Element | None:
    if not item.tuplet and not item.tremolo:
        return None
    actual, normal = (2, 1) if item.tremolo else (item.tuplet, item.normal)
    return element("time-modification", leaf("actual-notes", actual), leaf("normal-notes", normal))


def _tuplet_edges(item: Item) -> Iterator[Element]:
    if item.opens_tuplet:
        yield element("tuplet", type="start")
    if item.closes_tuplet:
        yield element("tuplet", type="stop")


def _ties(name: str, head: Head) -> Iterator[Element]:
    if head.tied_from:
        yield element(name, type="stop")
    if head.tied_on:
        yield element(name, type="start")


def _beams(words: tuple[str, ...]) -> Iterator[Element]:
    return (leaf("beam", word, number=number) for number, word in enumerate(words, start=1))
