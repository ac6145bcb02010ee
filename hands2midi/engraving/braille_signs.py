"""One measure of braille music, in Braille ASCII. Signs and their order follow the BANA code."""

import re
import unicodedata
from dataclasses import dataclass

from hands2midi.notation.keys import Key
from hands2midi.notation.measures import signature_alters
from hands2midi.notation.model import Bar, Head, Item, Mark, Measure
from hands2midi.rhythm.meter import EIGHTH, HALF, QUARTER, WHOLE, Meter, dotted

# C to B, then the rest. Each shape also stands for the value a sixteenth as long.
_SHAPES = {EIGHTH: "DEFGHIJX", QUARTER: "?:$]\\[WV", HALF: "NOPQRSTU", WHOLE: "YZ&=(!)M"}
_OCTAVES = ("@@", "@", "^", "_", '"', ".", ";", ",", ",,")
_INTERVALS = "-/+#903"
_FINGERS = ("", "A", "B", "L", "1", "K")
_DIGITS = "JABCDEFGHI"
_PEDALS = {"start": "<C", "change": "*<C", "stop": "*C"}
_PUNCTUATION = {
    ",": "1", ";": "2", ":": "3", ".": "4", "!": "6", "?": "8", "'": "'", "\u2019": "'", "-": "-",
    "(": '"<', ")": '">', "/": "_/", "&": "@&", '"': ",7", "#": "_?", "_": ".-", "+": '"6',
    "*": '"9', "<": "@<", ">": "@>", "=": '"7', "@": "@A", "$": "@S", "%": ".0", "\\": "_*",
    "[": ".<", "]": ".>", "{": "_<", "}": "_>", " ": " ",
}  # fmt: skip
_ACCENTS = {
    "\u0301": "^/",
    "\u0300": "^*",
    "\u0302": "^%",
    "\u0308": "^3",
    "\u0303": "^]",
    "\u0327": "^&",
}
# The cells that have none of dots 1, 2 and 3.
_RIGHT_HAND_DOTS = '@^_".;,'


@dataclass(frozen=True, slots=True)
class Sign:
    """A note with all that belongs to it: as it reads in the flow, and at the start of a line."""

    flowing: str
    fresh: str
    sounds: bool

    def between(self, before: str, after: str) -> "Sign":
        return Sign(before + self.flowing + after, before + self.fresh + after, self.sounds)


def number(value: int) -> str:
    """Digits in the upper part of the cell, without a number sign."""
    return "".join(_DIGITS[int(digit)] for digit in str(value))


def literary(text: str) -> str:
    """Uncontracted Unified English Braille. A character that it lacks becomes a full cell."""
    cells, numeric = "", False
    for character in text.replace("ß", "ss"):
        base, *accents = list(unicodedata.normalize("NFKD", character))
        if base in "0123456789":
            cells += "#" * (not numeric) + number(int(base))
        elif base.isascii() and base.isalpha():
            cells += "," if base.isupper() else ";" * (numeric and base <= "j")
            cells += "".join(_ACCENTS.get(accent, "") for accent in accents) + base.upper()
        else:
            cells += _PUNCTUATION.get(base, "=")
        numeric = base in "0123456789" or (numeric and base in ".,")
    return cells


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
    return sign + "'" * (following[:1] not in _RIGHT_HAND_DOTS) + following


def _shape(value: int, step: int) -> str:
    if value > WHOLE:
        return "^C".join([_SHAPES[WHOLE][step]] * 2)
    return _SHAPES[value if value in _SHAPES else 16 * value][step]


def _octave(head: Head) -> str:
    return _OCTAVES[min(max(head.octave, 0), 8)]


def measure_signs(bar: Bar, measure: Measure, *, upward: bool) -> list[Sign]:
    """The left hand reads chords and voices upward, the right downward."""
    voices = [voice for voice in measure.voices if not all(item.hidden for item in voice)]
    marks = sorted(mark for mark in measure.marks if mark.kind in ("dynamic", "pedal"))
    signs: list[Sign] = []
    for voice in reversed(voices) if upward else voices:
        if signs:
            signs[-1] = signs[-1].between("", "<>")
        writer = _Voice(bar.key, upward)
        for item in voice:
            stop = item.start + item.length
            due = [m for m in marks if m.tick < stop or (m.tick == stop and m.text == "stop")]
            marks = marks[len(due) :]
            signs.append(writer.sign(item, due))
    return signs


class _Voice:
    """Octave marks and accidentals depend on what came before in the same voice."""

    def __init__(self, key: Key, upward: bool) -> None:
        self._usual, self._upward = signature_alters(key.fifths), upward
        self._altered: dict[int, float] = {}
        self._last: Head | None = None

    def sign(self, item: Item, marks: list[Mark]) -> Sign:
        words = "".join(f">{mark.text.upper()}" for mark in marks if mark.kind == "dynamic")
        pedals = [_PEDALS[mark.text] for mark in marks if mark.kind == "pedal"]
        before = "".join(sign for sign in pedals if sign != _PEDALS["stop"])
        after = _PEDALS["stop"] * (pedals[-1:] == [_PEDALS["stop"]])
        if words:
            self._last = None
        text = before + "2" * item.opens_triplet
        for head in item.graces:
            text += "5" + self._note(head, EIGHTH if len(item.graces) == 1 else EIGHTH // 2, 0)
        text += ">K" * item.rolled + "8" * item.staccato + self._chord(item) + after
        # Braces hold an octave mark that only the first note of a line needs.
        fresh = re.sub(r"\{([^}]*)\}", r"\1", text, count=1) if re.match(r"[^|]*\{", text) else text
        forms = (re.sub(r"\{[^}]*\}|\|", "", form) for form in (text, fresh))
        flowing, fresh = (separated(words, form) if words else form for form in forms)
        return Sign(flowing, fresh, bool(item.heads))

    def _accidental(self, head: Head) -> str:
        expected = self._altered.get(head.degree, self._usual[head.letter])
        if head.tied_from or (head.alter == expected and not head.shows_accidental):
            return ""
        self._altered[head.degree] = alter = round(head.alter)
        return "%" * alter + "<" * -alter or "*"

    def _note(self, head: Head, value: int, dots: int) -> str:
        last, self._last = self._last, head
        leap = 7 if last is None else abs(head.degree - last.degree)
        needed = leap > 4 or (last is not None and leap > 2 and head.octave != last.octave)
        octave = f"|{_octave(head)}" if needed else f"{{{_octave(head)}}}"
        shape = _shape(value, head.degree % 7) + "'" * dots
        return self._accidental(head) + octave + shape + _FINGERS[head.finger]

    def _chord(self, item: Item) -> str:
        if not item.heads:
            # Dot 5 marks a rest that the print does not show.
            return '"' * item.hidden + _shape(item.value, 7) + "'" * item.dots
        written, *others = item.heads if self._upward else item.heads[::-1]
        text, neighbour = self._note(written, item.value, item.dots), written
        for head in others:
            apart = abs(head.degree - neighbour.degree)
            far = apart == 0 or apart > (7 if neighbour is written else 6)
            text += self._accidental(head) + _octave(head) * far
            text += _INTERVALS[abs(head.degree - written.degree) % 7] + _FINGERS[head.finger]
            neighbour = head
        return text + (".C" if others else "@C") * written.tied_on
