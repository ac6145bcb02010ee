"""The notes and marks of one staff, as MusicXML."""

import re
from collections import Counter
from collections.abc import Iterator

from hands2midi.notation.model import Bar, Head, Item, Mark, Measure, Staff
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


def tag(name: str, inner: object = "", /, **attributes: object) -> str:
    """An element. `inner` is XML, so users' text must be escaped first."""
    named = "".join(f' {key.replace("_", "-")}="{value}"' for key, value in attributes.items())
    return f"<{name}{named}>{inner}</{name}>" if inner != "" else f"<{name}{named}/>"


def mark_xml(mark: Mark, staff: int, offset: int = 0, *, size: int = 8) -> str:
    """A mark, `offset` ticks after where it is written. `size` is that of an ending ottava."""
    place = tag("offset", offset) * bool(offset) + tag("staff", staff)
    if mark.kind == "clef":
        sign, line, octave = _CLEFS[mark.text]
        shift = tag("clef-octave-change", octave) * bool(octave)
        return tag("clef", tag("sign", sign) + tag("line", line) + shift, number=staff)
    if mark.kind == "chord":
        letter, sign, kind = next(_CHORD.finditer(mark.text)).groups()
        alter = tag("root-alter", 1 if sign == "#" else -1) * bool(sign)
        root = tag("root", tag("root-step", letter) + alter)
        return tag("harmony", root + tag("kind", _CHORD_KINDS[kind], text=kind) + place)
    above = False
    if mark.kind == "dynamic":
        sign = tag("dynamics", tag(mark.text))
    elif mark.kind == "pedal":
        sign = tag("pedal", type=mark.text, line="yes")
    else:
        shift_by = int(mark.text)
        above, way = shift_by > 0, "down" if shift_by > 0 else "up" if shift_by else "stop"
        sign = tag("octave-shift", type=way, size=abs(shift_by) or size, number=staff)
    return tag(
        "direction", tag("direction-type", sign) + place, placement="above" if above else "below"
    )


class NoteWriter:
    """Writes a staff's measures in order. `place` is its number within the part."""

    def __init__(self, staff: Staff, place: int) -> None:
        self._staff, self._place = staff, place
        self._pieces: Counter[int] = Counter()
        self._ottava = 8
        self._glides: dict[int, int] = {}

    def measure(self, bar: Bar, measure: Measure) -> Iterator[str]:
        marks = [mark for mark in measure.marks if mark[:2] != (bar.start, "clef")]
        marks.sort(key=lambda mark: mark.tick)
        for number, voice in enumerate(measure.voices):
            if number:
                yield tag("backup", tag("duration", bar.length))
            stem = ("up", "down")[number] if len(measure.voices) > 1 else ""
            for item in voice:
                while marks and marks[0].tick < item.start + item.length:
                    yield self._mark(marks.pop(0), item.start)
                yield from self._item(item, 4 * self._place - 3 + number, stem)
            while marks:
                yield self._mark(marks.pop(0), bar.start + bar.length)

    def _mark(self, mark: Mark, now: int) -> str:
        written = mark_xml(mark, self._place, mark.tick - now, size=self._ottava)
        if mark.kind == "ottava":
            self._ottava = abs(int(mark.text))
        return tag("attributes", written) if mark.kind == "clef" else written

    def _item(self, item: Item, voice: int, stem: str) -> Iterator[str]:
        staff, duration = tag("staff", self._place), tag("duration", item.length)
        if self._staff.tuning and (words := _techniques(item)):
            sign = tag("direction-type", tag("words", words, font_style="italic"))
            yield tag("direction", sign + staff, placement="above")
        for index, head in enumerate(item.graces):
            lone = len(item.graces) == 1
            edge = "begin" if index == 0 else "end" if head is item.graces[-1] else "continue"
            inner = (tag("grace", slash="yes") if lone else tag("grace")) + _pitch(head)
            inner += tag("voice", voice) + tag("type", "eighth" if lone else "16th")
            inner += self._accidental(head) + staff
            inner += "" if lone else tag("beam", edge, number=1) + tag("beam", edge, number=2)
            yield self._note(head, inner, self._technical(head, stem))
        value = tag("type", VALUE_NAMES[item.value]) * (not item.fills_bar) + "<dot/>" * item.dots
        ratio = tag("time-modification", tag("actual-notes", 3) + tag("normal-notes", 2))
        ratio *= item.triplet
        tuplet = tag("tuplet", type="start") * item.opens_triplet
        tuplet += tag("tuplet", type="stop") * item.closes_triplet
        if not item.heads:
            rest = tag("rest", measure="yes") if item.fills_bar else tag("rest")
            inner = rest + duration + tag("voice", voice) + value + ratio + staff
            inner += tag("notations", tuplet) * bool(tuplet)
            yield tag("note", inner, print_object="no") if item.hidden else tag("note", inner)
        for index, head in enumerate(item.heads):
            ties = ["stop"] * head.tied_from + ["start"] * head.tied_on
            inner = "<chord/>" * bool(index) + _pitch(head) + duration
            inner += "".join(tag("tie", type=tie) for tie in ties) + tag("voice", voice) + value
            inner += self._accidental(head) + ratio + tag("stem", stem) * bool(stem) + staff
            signs = "".join(tag("tied", type=tie) for tie in ties) + self._glide(head)
            if index == 0:
                inner += "".join(tag("beam", b, number=n) for n, b in enumerate(item.beams, 1))
                signs += tuplet + tag("articulations", tag("staccato")) * item.staccato
            # MuseScore 3 complains of a roll without a direction.
            signs += tag("arpeggiate", direction="up") * item.rolled + self._technical(head, stem)
            yield self._note(head, inner, signs)

    def _note(self, head: Head, inner: str, signs: str) -> str:
        self._pieces[head.row] += 1
        name = f"n{head.row}-{self._pieces[head.row]}{'t' * bool(self._staff.tuning)}"
        return tag("note", inner + tag("notations", signs) * bool(signs), id=name)

    def _accidental(self, head: Head) -> str:
        shown = head.shows_accidental and not self._staff.tuning
        return tag("accidental", _ACCIDENTALS[head.alter]) if shown else ""

    def _glide(self, head: Head) -> str:
        signs = ""
        if head.glides_from in self._glides:
            signs = tag("slide", type="stop", number=self._glides.pop(head.glides_from))
        free = set(range(1, 7)) - set(self._glides.values())
        if head.glides_to is not None and free:
            self._glides[head.row] = min(free)
            signs += tag("slide", type="start", number=min(free), line_type="solid")
        return signs

    def _technical(self, head: Head, stem: str) -> str:
        if self._staff.tuning:
            signs = tag("string", head.string) + tag("fret", head.fret) + tag("tap") * head.tapped
            signs += tag("bend", tag("bend-alter", f"{head.semitones:g}")) * (
                head.technique == "bend"
            )
            return tag("technical", signs)
        below = stem == "down" or (self._place > 1 and not stem)
        signs = tag("fingering", head.finger, placement="below" if below else "above")
        return tag("technical", signs) if head.finger else ""


def _techniques(item: Item) -> str:
    """In words, which every program shows."""
    said = (
        "tap " * head.tapped + head.technique + f" {head.semitones:+g}" * bool(head.semitones)
        for head in (*item.graces, *item.heads)
    )
    return ", ".join(dict.fromkeys(filter(None, map(str.strip, said))))


def _pitch(head: Head) -> str:
    alter = tag("alter", f"{head.alter:g}") if head.alter else ""
    return tag("pitch", tag("step", head.letter) + alter + tag("octave", head.octave))
