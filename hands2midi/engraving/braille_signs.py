"""One measure of braille music, in Braille ASCII. Signs and their order follow the BANA code."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from hands2midi.engraving.braille_text import number
from hands2midi.engraving.braille_values import value_signs
from hands2midi.notation.keys import Key
from hands2midi.notation.measures import signature_alters
from hands2midi.notation.model import TOUCHES, Bar, Head, Item, Mark, Measure
from hands2midi.rhythm.meter import EIGHTH, HALF, QUARTER, WHOLE, Meter, dotted

# C to B, then the rest. Each shape also stands for the value a sixteenth as long.
_SHAPES = {EIGHTH: "DEFGHIJX", QUARTER: "?:$]\\[WV", HALF: "NOPQRSTU", WHOLE: "YZ&=(!)M"}
_OCTAVES = ("@@", "@", "^", "_", '"', ".", ";", ",", ",,")
_INTERVALS = "-/+#903"
_FINGERS = ("", "A", "B", "L", "1", "K")
_PEDALS = {"start": "<C", "change": "*<C", "stop": "*C"}
IN_ACCORD = "<>"
_TRIPLET = "2"
_GRACE = "5"
_ROLL = ">K"
_TOUCHES = {"staccato": "8", "accent": ".8", "tenuto": "_8"}
# Where each kind of hairpin begins, and where it ends.
_HAIRPINS = {"crescendo": (">C", ">3"), "diminuendo": (">D", ">4")}
_TIE = "@C"
_CHORD_TIE = ".C"
_OPEN_SLUR = ";B"
_CLOSE_SLUR = "^2"
_FERMATA = "<L"
_ORNAMENTS = {"trill": "6", "inverted-mordent": '"6', "mordent": '"6L', "turn": ",4"}
# By the number of beams.
_ALTERNATIONS = {2: ".L", 3: ".1"}
# Dot 5 marks a rest that the print does not show.
_ADDED = '"'
# The cells that have none of dots 1, 2 and 3.
_RIGHT_HAND_DOTS = '@^_".;,'


@dataclass(frozen=True, slots=True)
class Sign:
    """Cells as they read in the flow, and `fresh`, as they do before a line has had a note.

    The first note of a line states its octave, and any accidental that it is tied with.
    """

    flowing: str
    fresh: str
    sounds: bool = False

    @classmethod
    def plain(cls, cells: str) -> Sign:
        return cls(cells, cells)

    def __add__(self, other: Sign) -> Sign:
        fresh = self.fresh + (other.flowing if self.sounds else other.fresh)
        return Sign(self.flowing + other.flowing, fresh, self.sounds or other.sounds)

    def after_word(self, cells: str) -> Sign:
        """A note that follows a word or a number has its octave mark."""
        text = separated(cells, self.fresh)
        return Sign(text, text, self.sounds)

    def between(self, before: str, after: str) -> Sign:
        return Sign.plain(before) + self + Sign.plain(after)


def key_signature(key: Key) -> str:
    sign, count = "%" if key.fifths > 0 else "<", abs(key.fifths)
    return sign * count if count < 4 else f"#{number(count)}{sign}"


def time_signature(meter: Meter) -> str:
    return f"#{number(meter.count)}{meter.unit}"


def metronome(beat: int, bpm: int) -> str:
    value, dots = dotted(beat) or (QUARTER, 0)
    return _shape(value, 0) + "'" * dots + f"7#{number(bpm)}"


def separated(sign: str, following: str) -> str:
    """A hand sign or a word ends with dot 3 if the next cell could be read as part of it."""
    return sign + following if following[:1] in _RIGHT_HAND_DOTS else f"{sign}'{following}"


def _shape(value: int, step: int) -> str:
    if value > WHOLE:
        return "^C".join([_SHAPES[WHOLE][step]] * 2)
    return _SHAPES[value if value in _SHAPES else 16 * value][step]


def _octave(head: Head) -> str:
    return _OCTAVES[min(max(head.octave, 0), 8)]


def _accidental(head: Head) -> str:
    alter = round(head.alter)
    return "%" * alter + "<" * -alter or "*"


class _Cells(NamedTuple):
    """A mark in braille. One that `closes` something follows the note that it ends with."""

    tick: int
    closes: bool
    is_word: bool
    cells: str


def _as_cells(marks: list[Mark], hairpin: str) -> Iterator[_Cells]:
    for tick, kind, text in sorted(marks, key=lambda m: (m.tick, m.text != "stop", m.kind)):
        if kind == "pedal":
            yield _Cells(tick, text == "stop", False, _PEDALS[text])
        elif kind == "dynamic":
            yield _Cells(tick, False, True, f">{text.upper()}")
        elif kind == "hairpin" and text != "stop":
            yield _Cells(tick, False, True, _HAIRPINS[hairpin := text][0])
        elif kind == "hairpin" and hairpin:
            yield _Cells(tick, True, True, _HAIRPINS[hairpin][1])


def measure_signs(bar: Bar, measure: Measure, *, upward: bool, hairpin: str = "") -> list[Sign]:
    """The left hand reads chords and voices upward, the right downward.

    `hairpin` is the one that is open when the bar begins.
    """
    voices = [voice for voice in measure.voices if not all(item.hidden for item in voice)]
    marks = list(_as_cells(measure.marks, hairpin))
    signs: list[Sign] = []
    for voice in reversed(voices) if upward else voices:
        if signs:
            signs[-1] = signs[-1].between("", IN_ACCORD)
        writer = _Voice(bar.key, upward)
        for item, value_sign in zip(voice, value_signs(voice, bar), strict=True):
            stop = item.start + item.length
            due = [m for m in marks if m.tick < stop or (m.tick == stop and m.closes)]
            marks = marks[len(due) :]
            signs.append(writer.sign(item, value_sign, due))
    return signs


class _Voice:
    """Octave marks and accidentals depend on what came before in the same voice."""

    def __init__(self, key: Key, upward: bool) -> None:
        self._usual, self._upward = signature_alters(key.fifths), upward
        # By degree; None after a tied accidental, which the reader may or may not have been shown.
        self._altered: dict[int, float | None] = {}
        self._last: Head | None = None

    def sign(self, item: Item, value_sign: str, marks: list[_Cells]) -> Sign:
        """An item with all that belongs to it."""
        words = "".join(mark.cells for mark in marks if mark.is_word and not mark.closes)
        if words:
            self._last = None
        pedals = [mark for mark in marks if not mark.is_word]
        sign = Sign.plain("".join(pedal.cells for pedal in pedals if not pedal.closes))
        sign += Sign.plain(value_sign)
        if item.opens_tuplet:
            sign += Sign.plain(_TRIPLET if item.tuplet == 3 else f"_{item.tuplet}'")
        if item.slur == "start":
            sign += Sign.plain(_OPEN_SLUR)
        for head in item.graces:
            value = EIGHTH if len(item.graces) == 1 else EIGHTH // 2
            sign += self._note(head, value, 0).between(_GRACE, "")
        if item.rolled:
            sign += Sign.plain(_ROLL)
        sign += Sign.plain("".join(_TOUCHES[name] for name in TOUCHES if getattr(item, name)))
        if item.sign and not item.tremolo:
            sign += Sign.plain(_ORNAMENTS[item.sign.name])
        sign += self._chord(item) if item.heads else _rest(item)
        if item.slur == "stop":
            sign += Sign.plain(_CLOSE_SLUR)
        if pedals and pedals[-1].closes:
            sign += Sign.plain(pedals[-1].cells)
        if ends := "".join(mark.cells for mark in marks if mark.is_word and mark.closes):
            # Dot 3 parts the sign from whatever follows, and the next note states its octave.
            sign, self._last = sign + Sign.plain(f"{ends}'"), None
        if not words:
            return sign
        return Sign(separated(words, sign.flowing), separated(words, sign.fresh), sign.sounds)

    def _accidental(self, head: Head) -> Sign:
        usual = self._usual[head.letter]
        expected = self._altered.get(head.degree, usual)
        if head.tied_from:
            if head.alter == usual == expected:
                return Sign.plain("")
            if head.alter != expected:
                self._altered[head.degree] = None
            return Sign("", _accidental(head))  # Music Braille Code 2015, 10.1.3.
        if head.alter == expected and not head.shows_accidental:
            return Sign.plain("")
        self._altered[head.degree] = round(head.alter)
        return Sign.plain(_accidental(head))

    def _note(self, head: Head, value: int, dots: int) -> Sign:
        last, self._last = self._last, head
        leap = 7 if last is None else abs(head.degree - last.degree)
        needed = leap > 4 or (last is not None and leap > 2 and head.octave != last.octave)
        octave = Sign(_octave(head) if needed else "", _octave(head), sounds=True)
        shape = _shape(value, head.degree % 7) + "'" * dots
        return self._accidental(head) + octave + Sign.plain(shape + _FINGERS[head.finger])

    def _chord(self, item: Item) -> Sign:
        """One note is written, and the others as intervals from it."""
        heads = item.heads if self._upward else item.heads[::-1]
        written = heads[0]
        # A tie of only some notes follows each of them.
        all_tied = all(head.tied_on for head in heads)
        ties = {id(head): _TIE if head.tied_on and not all_tied else "" for head in heads}
        signs = [self._note(written, item.value, item.dots).between("", ties[id(written)])]
        for neighbour, head in pairwise(heads):
            apart = abs(head.degree - neighbour.degree)
            far = apart == 0 or apart > (7 if neighbour is written else 6)
            interval = _INTERVALS[abs(head.degree - written.degree) % 7] + _FINGERS[head.finger]
            interval += ties[id(head)]
            signs.append(
                self._accidental(head).between("", _octave(head) + interval if far else interval)
            )
        if item.tremolo == "start":
            signs.append(Sign.plain(_ALTERNATIONS[item.tremolo_beams]))
        if item.fermata:
            signs.append(Sign.plain(_FERMATA))
        if all_tied:
            signs.append(Sign.plain(_CHORD_TIE if len(heads) > 1 else _TIE))
        return Sign("".join(s.flowing for s in signs), "".join(s.fresh for s in signs), sounds=True)


def _rest(item: Item) -> Sign:
    cells = _shape(item.value, 7) + "'" * item.dots
    return Sign.plain(_ADDED + cells if item.hidden else cells)
