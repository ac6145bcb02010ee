"""LilyPond source: a variable per voice and a line per bar, for editing."""

from collections.abc import Iterator
from fractions import Fraction

from hands2midi.notation.keys import named
from hands2midi.notation.model import Bar, Head, Item, Mark, Score
from hands2midi.notation.options import Notation
from hands2midi.rhythm.meter import QUARTER, WHOLE, dotted

_CLEFS = {"G": "treble", "F": "bass"}
_OTTAVAS = {"0": 0, "8": 1, "15": 2, "-8": -1}
_PEDALS = {"start": r"\sustainOn", "change": r"\sustainOff\sustainOn", "stop": r"\sustainOff"}
_NAMES = ("right", "left")
_SIGNS = {
    "trill": "\\trill",
    "mordent": "\\mordent",
    "inverted-mordent": "\\prall",
    "turn": "\\turn",
}


def lilypond(score: Score, notation: Notation) -> bytes:
    """Write a piano score."""
    blocks = [
        '\\version "2.22.0"',
        f"#(set-global-staff-size {29 if notation.large_print else 18})",
        f'\\paper {{ #(set-paper-size "{notation.paper}") }}',
        _block(
            "\\header",
            [
                f"title = {_text(score.title)}",
                f"composer = {_text(score.composer)}",
                "tagline = ##f",
            ],
        ),
    ]
    staves = []
    for staff, name in enumerate(_NAMES):
        count = max(len(bar.measures[staff].voices) for bar in score.bars)
        voices = [name, *(f"{name}Lower{'I' * n}" for n in range(count - 1))]
        for number, variable in enumerate(voices):
            blocks.append(_block(f"{variable} =", list(_voice(score, staff, number))))
        inner = " ".join(f"\\new Voice \\{variable}" for variable in voices)
        staves.append(f"\\new Staff << {inner} >>")
        kind = ("dynamic", "pedal")[staff]
        if any(mark.kind == kind for bar in score.bars for mark in bar.measures[staff].marks):
            blocks.append(_block(f"{kind}s =", list(_signs(score, staff, kind))))
            style = " \\with { pedalSustainStyle = #'bracket }" if kind == "pedal" else ""
            staves.append(f"\\new Dynamics{style} \\{kind}s")
    for kind, variable in (("chord", "harmony"), ("words", "pacing")):
        if any(mark.kind == kind for bar in score.bars for mark in bar.measures[0].marks):
            blocks.append(_block(f"{variable} =", list(_signs(score, 0, kind))))
            staves.insert(0, f"\\new Dynamics \\{variable}")
    system = ["\\new PianoStaff <<", *(f"  {staff}" for staff in staves), ">>", "\\layout { }"]
    return "\n\n".join([*blocks, _block("\\score", system)]).encode() + b"\n"


def _block(head: str, lines: list[str]) -> str:
    return "\n".join([f"{head} {{", *(f"  {line}" for line in lines), "}"])


def _text(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _value(value: int, dots: int = 0) -> str:
    return (r"\breve" if value > WHOLE else str(WHOLE // value)) + "." * dots


def _length(ticks: int) -> str:
    single = dotted(ticks)
    return _value(*single) if single else f"1*{Fraction(ticks, WHOLE)}"


def _name(fifths: int) -> str:
    letter, alter = named(fifths)
    return letter.lower() + ("is" if alter > 0 else "es") * abs(alter)


def _pitch(head: Head) -> str:
    return _name(head.fifths) + ("'" if head.octave > 3 else ",") * abs(head.octave - 3)


def _item(item: Item, *, below: bool) -> str:
    if item.fills_bar:
        return ("s" if item.hidden else "R") + _length(item.length)
    value, side = _value(item.value, item.dots), "_" if below else "^"
    if item.tremolo:
        value = _value(QUARTER >> item.tremolo_beams)
    fingers = [f"{side}{head.finger}" if head.finger else "" for head in item.heads]
    if len(item.heads) > 1:
        heads = (_pitch(head) + finger for head, finger in zip(item.heads, fingers, strict=True))
        text = f"<{' '.join(heads)}>{value}"
    else:
        text = _pitch(item.heads[0]) if item.heads else "s" if item.hidden else "r"
        text += value + "".join(fingers)
    text += "".join(_after(item))
    if item.graces:
        text = _graces(item.graces) + text
    if item.opens_tuplet:
        text = f"\\tuplet {item.tuplet}/{item.normal} {{ {text}"
    if item.tremolo == "start":
        text = f"\\repeat tremolo {item.length // (QUARTER >> item.tremolo_beams)} {{ {text}"
    if item.closes_tuplet or item.tremolo == "stop":
        text += " }"
    return text


def _after(item: Item) -> Iterator[str]:
    """The signs that follow a note's value."""
    if item.staccato:
        yield "-."
    if item.rolled:
        yield r"\arpeggio"
    if item.sign and not item.tremolo:
        yield _SIGNS[item.sign.name]
    if item.fermata:
        yield r"\fermata"
    if item.slur:
        yield "(" if item.slur == "start" else ")"
    if any(head.tied_on for head in item.heads):
        yield "~"
    if item.beams:
        yield {"begin": "[", "end": "]"}.get(item.beams[0], "")


def _graces(heads: list[Head]) -> str:
    if len(heads) == 1:
        return f"\\slashedGrace {_pitch(heads[0])}8 "
    return f"\\grace {{ {' '.join(f'{_pitch(head)}16' for head in heads)} }} "


def _opening_graces(bar: Bar) -> int:
    """In sixteenths. Every voice must wait as long, or LilyPond prints the bar's signs twice."""
    counts = (len(voice[0].graces) for measure in bar.measures for voice in measure.voices)
    return max(2 if count == 1 else count for count in counts)


def _bar_line(score: Score, index: int, words: list[str], own_graces: int = 0) -> str:
    bar = score.bars[index]
    if wait := _opening_graces(bar) - (2 if own_graces == 1 else own_graces):
        words = [f"\\grace s16*{wait}", *words]
    if bar.number is not None:
        words = [*words, *_printed_repeats(score, index + 1)]
    if bar.opens_repeat and bar.number is None:
        words = ["\\repeat volta 2 {", *words]
    if bar.closes_repeat and bar.number is None:
        words = [*words, "}"]
    return f"{' '.join(words)} | % {score.number(index)}"


def _printed_repeats(score: Score, index: int) -> list[str]:
    """The signs before a bar of a printed score, whose repeats need not nest as LilyPond's do."""
    before, bar = score.bars[index - 1], next(iter(score.bars[index:]), None)
    endings, signs = bar.endings if bar else (), []
    if before.endings and endings != before.endings:
        signs.append("(volta #f)")
    if before.closes_repeat:
        signs.append("end-repeat")
    if bar and bar.opens_repeat:
        signs.append("start-repeat")
    if endings and endings != before.endings:
        signs.append(f'(volta "{", ".join(map(str, endings))}.")')
    return [f"\\set Score.repeatCommands = #'({' '.join(signs)})"] if signs else []


def _voice(score: Score, staff: int, number: int) -> Iterator[str]:
    shared = False
    yield "\\autoBeamOff \\voiceTwo" if number else "\\autoBeamOff"
    for index, bar in enumerate(score.bars):
        measure = bar.measures[staff]
        if number >= len(measure.voices):
            yield _bar_line(score, index, [f"s{_length(bar.length)}"])
            continue
        marks = [] if number else [m for m in measure.marks if m.kind in ("clef", "ottava")]
        if number == 0:
            opening = [*_signatures(score, index, staff), *_commands(marks, bar.start)]
            if shared != (shared := len(measure.voices) > 1):
                opening.append("\\voiceOne" if shared else "\\oneVoice")
            yield from filter(None, [" ".join(opening)])
        words, voice = [], measure.voices[number]
        for item in voice:
            words.append(_item(item, below=bool(number or (staff and not shared))))
            words += _commands(marks, item.start + item.length)
        yield _bar_line(score, index, words, len(voice[0].graces))
        if score.closes_piece(index) and not bar.closes_repeat and number == 0:
            yield '\\bar "|."'


def _commands(marks: list[Mark], tick: int) -> list[str]:
    return [
        f"\\clef {_CLEFS[mark.text]}" if mark.kind == "clef" else f"\\ottava #{_OTTAVAS[mark.text]}"
        for mark in marks
        if mark.tick == tick
    ]


def _signatures(score: Score, index: int, staff: int) -> Iterator[str]:
    bar, before = score.bars[index], score.before(index)
    if not before and staff == 0 and bar.heading:
        mark = f"\\tweak self-alignment-X #LEFT \\mark {_text(bar.heading)}"
        yield f"\\break {mark}" if index else mark
    if not before or before.key.fifths != bar.key.fifths:
        yield f"\\key {_name(bar.key.tonic)} \\{'minor' if bar.key.minor else 'major'}"
    if not before or before.meter != bar.meter:
        yield f"\\time {bar.meter}"
    words = [_text(score.feel(index))] if score.feel(index) else []
    if not before or before.tempo != bar.tempo:
        words.append(f"{_length(bar.tempo.beat)} = {bar.tempo.bpm}")
    if words and staff == 0:
        yield f"\\tempo {' '.join(words)}"
    if bar.lead:
        yield f"\\partial {_length(bar.length)}"


def _signs(score: Score, staff: int, kind: str) -> Iterator[str]:
    """Marks of one kind, on invisible rests."""
    for index, bar in enumerate(score.bars):
        end = bar.start + bar.length
        signs = {bar.start: ""}
        for mark in sorted(m for m in bar.measures[staff].marks if m.kind == kind):
            # A lift at the bar line is drawn just before it.
            tick = mark.tick if mark.tick < end else max(end - QUARTER // 16, max(signs) + 1)
            signs[tick] = _sign(mark)
        stops = [*list(signs)[1:], end]
        words = [f"s{_length(b - a)}{s}" for (a, s), b in zip(signs.items(), stops, strict=True)]
        yield _bar_line(score, index, words)


def _sign(mark: Mark) -> str:
    if mark.kind == "pedal":
        return _PEDALS[mark.text]
    if mark.kind == "words":
        return f"^\\markup \\italic {_text(mark.text)}"
    return f"^{_text(mark.text)}" if mark.kind == "chord" else f"\\{mark.text}"
