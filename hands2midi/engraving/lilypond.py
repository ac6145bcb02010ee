"""LilyPond source: a variable per voice and a line per bar, for editing."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from hands2midi.notation.keys import named
from hands2midi.notation.model import TOUCHES, Bar, Head, Item, Mark, Score
from hands2midi.notation.options import Notation
from hands2midi.rhythm.meter import QUARTER, WHOLE, dotted

_CLEFS = {"G": "treble", "F": "bass"}
_OTTAVAS = {"0": 0, "8": 1, "15": 2, "-8": -1}
_PEDALS = {"start": r"\sustainOn", "change": r"\sustainOff\sustainOn", "stop": r"\sustainOff"}
_HAIRPINS = {"crescendo": r"\<", "diminuendo": r"\>", "stop": r"\!"}
_TOUCHES = {"staccato": "-.", "accent": "->", "tenuto": "--"}
# The kinds of mark that share a line beside the staves, and its variable.
_LINES_BELOW = {("dynamic", "hairpin"): "dynamics", ("pedal",): "pedals"}
_LINES_ABOVE = {("chord",): "harmony", ("words",): "pacing"}
_AT_THE_END = (
    r"\once \override Score.RehearsalMark.break-visibility = #begin-of-line-invisible "
    r"\tweak self-alignment-X #RIGHT \mark \markup \normalsize \italic"
)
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
        for kinds, variable in _LINES_BELOW.items():
            if _has(score, staff, kinds):
                variable = variable if staff == (kinds == ("pedal",)) else name + variable.title()
                blocks.append(_block(f"{variable} =", list(_signs(score, staff, kinds))))
                style = " \\with { pedalSustainStyle = #'bracket }" if "pedal" in kinds else ""
                staves.append(f"\\new Dynamics{style} \\{variable}")
    for kinds, variable in _LINES_ABOVE.items():
        if _has(score, 0, kinds):
            blocks.append(_block(f"{variable} =", list(_signs(score, 0, kinds))))
            staves.insert(0, f"\\new Dynamics \\{variable}")
    system = ["\\new PianoStaff <<", *(f"  {staff}" for staff in staves), ">>", "\\layout { }"]
    return "\n\n".join([*blocks, _block("\\score", system)]).encode() + b"\n"


def _has(score: Score, staff: int, kinds: tuple[str, ...]) -> bool:
    return any(mark.kind in kinds for bar in score.bars for mark in bar.measures[staff].marks)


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


def _item(item: Item, following: Item | None, *, below: bool, names: bool) -> str:
    if item.fills_bar:
        return ("s" if item.hidden else "R") + _length(item.length)
    value, side = _value(item.value, item.dots), "_" if below else "^"
    if item.tremolo:
        value = _value(QUARTER >> item.tremolo_beams)
    ties = [_tie(head, following) for head in item.heads]
    all_tied = set(ties) == {"~"}
    fingers = [
        _finger(head, side) + ("" if all_tied else tie)
        for head, tie in zip(item.heads, ties, strict=True)
    ]
    if len(item.heads) > 1:
        heads = (_pitch(head) + finger for head, finger in zip(item.heads, fingers, strict=True))
        text = f"<{' '.join(heads)}>{value}"
    else:
        text = _pitch(item.heads[0]) if item.heads else "s" if item.hidden else "r"
        text += value + "".join(fingers)
    text += "".join(_after(item, tied=all_tied))
    if names and (struck := [_text(h.name) for h in reversed(item.heads) if not h.tied_from]):
        text += f"_\\markup \\small \\center-column {{ {' '.join(struck)} }}"
    if item.graces:
        text = _graces(item.graces, side) + text
    if item.opens_tuplet:
        text = f"\\tuplet {item.tuplet}/{item.normal} {{ {text}"
    if item.tremolo == "start":
        text = f"\\repeat tremolo {item.length // (QUARTER >> item.tremolo_beams)} {{ {text}"
    if item.closes_tuplet or item.tremolo == "stop":
        text += " }"
    return text


def _tie(head: Head, following: Item | None) -> str:
    """LilyPond cannot tie into another voice, so such a note gets half a tie."""
    if not head.tied_on:
        return ""
    goes_on = following and any(other.pitch == head.pitch for other in following.heads)
    return "~" if goes_on else r"\laissezVibrer"


def _after(item: Item, *, tied: bool) -> Iterator[str]:
    """The signs that follow a note's value."""
    yield from (_TOUCHES[name] for name in TOUCHES if getattr(item, name))
    if item.rolled:
        yield r"\arpeggio"
    if item.sign and not item.tremolo:
        yield _SIGNS[item.sign.name]
    if item.fermata:
        yield r"\fermata"
    if item.slur:
        yield "(" if item.slur == "start" else ")"
    if tied:
        yield "~"
    if item.beams:
        yield {"begin": "[", "end": "]"}.get(item.beams[0], "")


def _finger(head: Head, side: str) -> str:
    return f"{side}{head.finger}" if head.finger else ""


def _graces(heads: list[Head], side: str) -> str:
    if len(heads) == 1:
        return f"\\slashedGrace {_pitch(heads[0])}8{_finger(heads[0], side)} "
    return f"\\grace {{ {' '.join(f'{_pitch(head)}16{_finger(head, side)}' for head in heads)} }} "


def _opening_graces(bar: Bar) -> int:
    """In sixteenths. Every voice must wait as long, or LilyPond prints the bar's signs twice."""
    counts = (len(voice[0].graces) for measure in bar.measures for voice in measure.voices)
    return max(2 if count == 1 else count for count in counts)


def _repeats_nest(bars: list[Bar]) -> bool:
    """Whether each repeat has both its signs, and no endings."""
    is_open = False
    for bar in bars:
        if bar.endings or (bar.opens_repeat and is_open):
            return False
        is_open |= bar.opens_repeat
        if bar.closes_repeat and not is_open:
            return False
        is_open &= not bar.closes_repeat
    return not is_open


def _bar_lines(score: Score, bars: Iterable[tuple[list[str], int]]) -> Iterator[str]:
    """A line for each bar's words, which come with the number of their own opening graces."""
    nested = _repeats_nest(score.bars)
    for index, (bar, (words, graces)) in enumerate(zip(score.bars, bars, strict=True)):
        if wait := _opening_graces(bar) - (2 if graces == 1 else graces):
            words = [f"\\grace s16*{wait}", *words]
        if not nested:
            words = [*words, *_repeat_commands(score, index + 1)]
        if nested and bar.opens_repeat:
            words = ["\\repeat volta 2 {", *words]
        if nested and bar.closes_repeat:
            words = [*words, "}"]
        yield f"{' '.join(words)} | % {score.number(index)}"


def _repeat_commands(score: Score, index: int) -> list[str]:
    """The signs before a bar, for endings and for repeats that do not nest as LilyPond's do."""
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
    pairs = zip(score.bars, [*score.bars[1:], None], strict=True)
    lines = _bar_lines(
        score, (_music(*pair, staff, number, names=score.names_notes) for pair in pairs)
    )
    for index, (bar, line) in enumerate(zip(score.bars, lines, strict=True)):
        if number:
            yield line
            continue
        opening = [
            *_signatures(score, index, staff),
            *_commands(bar.measures[staff].marks, bar.start),
        ]
        if shared != (shared := len(bar.measures[staff].voices) > 1):
            opening.append("\\voiceOne" if shared else "\\oneVoice")
        yield from filter(None, [" ".join(opening), line])
        if bar.jump and staff == 0:
            yield f"{_AT_THE_END} {_text(bar.jump)}"
        if score.closes_piece(index) and not bar.closes_repeat:
            yield '\\bar "|."'


def _music(
    bar: Bar, after: Bar | None, staff: int, number: int, *, names: bool
) -> tuple[list[str], int]:
    measure, words = bar.measures[staff], []
    if number >= len(measure.voices):
        return [f"s{_length(bar.length)}"], 0
    voice, below = measure.voices[number], bool(number or (staff and len(measure.voices) == 1))
    next_voices = after.measures[staff].voices if after else []
    last = next_voices[number][0] if number < len(next_voices) else None
    for item, following in zip(voice, [*voice[1:], last], strict=True):
        words.append(_item(item, following, below=below, names=names))
        words += [] if number else _commands(measure.marks, item.start + item.length)
    return words, len(voice[0].graces)


def _commands(marks: list[Mark], tick: int) -> list[str]:
    return [
        f"\\clef {_CLEFS[mark.text]}" if mark.kind == "clef" else f"\\ottava #{_OTTAVAS[mark.text]}"
        for mark in marks
        if mark.tick == tick and mark.kind in ("clef", "ottava")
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
    if score.shows_tempo and (not before or before.tempo != bar.tempo):
        words.append(f"{_length(bar.tempo.beat)} = {bar.tempo.bpm}")
    if words and staff == 0:
        yield f"\\tempo {' '.join(words)}"
    if bar.length != bar.meter.length:
        yield f"\\partial {_length(bar.length)}"


def _signs(score: Score, staff: int, kinds: tuple[str, ...]) -> Iterator[str]:
    """Marks of some kinds, on invisible rests."""
    return _bar_lines(score, ((_spaced(bar, staff, kinds), 0) for bar in score.bars))


def _spaced(bar: Bar, staff: int, kinds: tuple[str, ...]) -> list[str]:
    end, signs = bar.start + bar.length, {bar.start: ""}
    marks = [mark for mark in bar.measures[staff].marks if mark.kind in kinds]
    for mark in sorted(marks, key=lambda mark: (mark.tick, mark.text != "stop", mark.kind)):
        # What ends at the bar line is drawn up to just before it.
        tick = mark.tick if mark.tick < end else max(end - QUARTER // 16, max(signs) + 1)
        tick = min(tick, end - 1)
        signs[tick] = signs.get(tick, "") + _sign(mark)
    stops = [*list(signs)[1:], end]
    return [f"s{_length(b - a)}{s}" for (a, s), b in zip(signs.items(), stops, strict=True)]


def _sign(mark: Mark) -> str:
    if mark.kind == "hairpin":
        return _HAIRPINS[mark.text]
    if mark.kind == "pedal":
        return _PEDALS[mark.text]
    if mark.kind == "words":
        return f"^\\markup \\italic {_text(mark.text)}"
    return f"^{_text(mark.text)}" if mark.kind == "chord" else f"\\{mark.text}"
