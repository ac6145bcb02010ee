"""A user's score in our own Score model, as it is printed, for braille and LilyPond."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import accumulate

from hands2midi.editions.edition import Edition
from hands2midi.editions.hands import home_staves
from hands2midi.editions.playing import Played
from hands2midi.editions.printed import PrintedBar, PrintedNote
from hands2midi.editions.written_voices import Speller, written_voices
from hands2midi.notation.assembly import PIANO
from hands2midi.notation.clefs import choose_clefs
from hands2midi.notation.marks import pair_signs
from hands2midi.notation.measures import mark_accidentals
from hands2midi.notation.model import Bar, Mark, Measure, Score, Tempo
from hands2midi.notes import LEFT, RIGHT
from hands2midi.rhythm.meter import QUARTER

_DYNAMICS = {"ppp", "pp", "p", "mp", "mf", "f", "ff", "fff", "sf", "sfz", "fz", "fp", "rfz"}
# The places that a jump leads to, which stand at the start of their bar.
_TARGETS = {"segno": "Segno", "coda": "Coda"}
# These stand at the end of theirs.
_JUMPS = {"fine": "Fine", "tocoda": "To Coda", "dacapo": "D.C.", "dalsegno": "D.S."}


def written_score(
    played: Played, fingers: Mapping[PrintedNote, int], title: str, composer: str
) -> Score:
    """`fingers` are added to the printed ones. The spans are by the performance's rows."""
    edition = played.edition
    starts = list(accumulate((bar.length for bar in edition.bars), initial=0))
    rows = {stroke.head: row for row, stroke in reversed(list(enumerate(played.strokes)))}
    speller, sides, bars = Speller(rows, fingers), _sides(edition), list[Bar]()
    quarters_a_minute = 120.0
    for index, (printed, start) in enumerate(zip(edition.bars, starts, strict=False)):
        stated = [float(mark.value) for mark in printed.directions if mark.kind == "tempo"]
        quarters_a_minute = stated[0] if stated else quarters_a_minute
        bar = _bar(printed, start, quarters_a_minute, bars[-1] if bars else None)
        by_side: tuple[list[PrintedNote], ...] = ([], [])
        for note in (n for part in edition.parts for n in part.bars[index].notes if n in sides):
            by_side[sides[note]].append(note)
        for notes in by_side:
            bar.measures.append(Measure(written_voices(notes, bar, speller)))
        _add_marks(bar, [part.bars[index] for part in edition.parts])
        bars.append(bar)
    pair_signs(bars)
    for number, staff in enumerate(PIANO):
        mark_accidentals(bars, number)
        choose_clefs(bars, number, staff.clefs)
    spans = {
        row: (starts[s.bar] + s.head.start, 0 if s.head.grace else s.stop - s.start)
        for row, s in enumerate(played.strokes)
    }
    return Score(PIANO, bars, spans, title, composer, numbers=tuple(printed_numbers(edition)))


def _sides(edition: Edition) -> dict[PrintedNote, int]:
    """0 for the upper of our two staves, and 1 for the lower. A voice that crosses stays whole,
    with its hand."""
    side_of, sides = edition.staves, {}
    for part in edition.parts:
        homes = home_staves(part)
        for bar in part.bars:
            staves: dict[tuple[int, str], list[int]] = defaultdict(list)
            hands: dict[tuple[int, str], set[str]] = defaultdict(set)
            for note in bar.notes:
                staves[note.line, note.voice].append(note.staff)
                if note in edition.hands:
                    hands[note.line, note.voice].add(edition.hands[note])
            for note in bar.notes:
                visited = staves[note.line, note.voice]
                staff = homes.get(note.voice, visited[0]) if len(set(visited)) > 1 else note.staff
                if (part, staff) in side_of:
                    hand = "".join(hands[note.line, note.voice]) if len(set(visited)) == 1 else ""
                    sides[note] = {RIGHT: 0, LEFT: 1}.get(hand, side_of[part, staff])
    return sides


def _bar(printed: PrintedBar, start: int, quarters_a_minute: float, before: Bar | None) -> Bar:
    tempo = Tempo(
        printed.meter.beat, max(round(quarters_a_minute * QUARTER / printed.meter.beat), 1)
    )
    # Programs hide many small changes of tempo in a score, to make its playback breathe.
    if before and not any(mark.kind == "tempo mark" for mark in printed.directions):
        tempo = before.tempo
    bar = Bar(start, printed.length, printed.meter, printed.key, tempo)
    bar.opens_repeat, bar.closes_repeat = printed.opens_repeat, printed.passes > 0
    bar.endings = tuple(sorted(printed.endings))
    return bar


def printed_numbers(edition: Edition) -> Iterator[int]:
    """The second half of a bar that a repeat sign divides has no number of its own."""
    number = 0
    for bar in edition.bars:
        digits = re.fullmatch("[0-9]{1,5}", bar.number.strip())
        yield (number := int(digits[0]) if digits else number)


def _add_marks(bar: Bar, printed: list[PrintedBar]) -> None:
    upper, lower = (measure.marks for measure in bar.measures)
    directions, signs = [mark for own in printed for mark in own.directions], printed[0].signs
    upper += (Mark(bar.start, "words", _TARGETS[sign]) for sign in _TARGETS if sign in signs)
    for mark in directions:
        tick = bar.start + min(mark.tick, bar.length - (mark.value != "stop"))
        if mark.kind == "dynamic" and mark.value in _DYNAMICS:
            taken = any(other[:2] == (tick, "dynamic") for other in upper)
            (lower if taken else upper).append(Mark(tick, "dynamic", mark.value))
        elif mark.kind == "pedal":
            lower.append(Mark(tick, "pedal", mark.value))
        elif mark.kind == "hairpin":
            (upper if mark.staff == 1 else lower).append(Mark(tick, "hairpin", mark.value))
        elif mark.kind == "words":
            upper.append(Mark(tick, "words", mark.value))
    if signs & _JUMPS.keys():
        said = [mark.value for mark in directions if mark.kind == "jump"]
        words = list(dict.fromkeys(said)) or [_JUMPS[sign] for sign in _JUMPS if sign in signs]
        bar.jump = ", ".join(words)
    if printed[0].passes > 2 and not bar.endings:
        bar.jump = ", ".join(filter(None, [f"{printed[0].passes} times", bar.jump]))
