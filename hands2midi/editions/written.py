"""A user's score in our own Score model, as it is printed, for braille and LilyPond."""

import re
from collections import defaultdict
from collections.abc import Mapping
from itertools import accumulate

from hands2midi.editions.edition import Edition, home_staves
from hands2midi.editions.playing import Played
from hands2midi.editions.printed import PrintedBar, PrintedNote
from hands2midi.editions.written_voices import Speller, written_voices
from hands2midi.notation.assembly import PIANO
from hands2midi.notation.clefs import choose_clefs
from hands2midi.notation.measures import mark_accidentals
from hands2midi.notation.model import Bar, Mark, Measure, Score, Tempo
from hands2midi.rhythm.meter import QUARTER

_DYNAMICS = {"ppp", "pp", "p", "mp", "mf", "f", "ff", "fff", "sf", "sfz", "fz", "fp", "rfz"}
# In the order in which they would stand over one bar.
_JUMPS = {
    "segno": "Segno",
    "coda": "Coda",
    "fine": "Fine",
    "tocoda": "To Coda",
    "dacapo": "D.C.",
    "dalsegno": "D.S.",
}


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
    for number, staff in enumerate(PIANO):
        mark_accidentals(bars, number)
        choose_clefs(bars, number, staff.clefs)
    spans = {
        row: (starts[s.bar] + s.head.start, 0 if s.head.grace else s.stop - s.start)
        for row, s in enumerate(played.strokes)
    }
    return Score(PIANO, bars, spans, title, composer)


def _sides(edition: Edition) -> dict[PrintedNote, int]:
    """0 for the upper of our two staves, and 1 for the lower. A voice that crosses stays whole."""
    side_of = {staff: int(2 * n >= len(edition.staves)) for n, staff in enumerate(edition.staves)}
    sides = {}
    for part in edition.parts:
        homes = home_staves(part)
        for bar in part.bars:
            staves: dict[tuple[int, str], list[int]] = defaultdict(list)
            for note in bar.notes:
                staves[note.line, note.voice].append(note.staff)
            for note in bar.notes:
                visited = staves[note.line, note.voice]
                staff = homes.get(note.voice, visited[0]) if len(set(visited)) > 1 else note.staff
                if (part, staff) in side_of:
                    sides[note] = side_of[part, staff]
    return sides


def _bar(printed: PrintedBar, start: int, quarters_a_minute: float, before: Bar | None) -> Bar:
    meter = printed.meter
    if printed.length > meter.length and not printed.length % (QUARTER // 16):
        meter = meter.resized(printed.length)  # A cadenza.
    tempo = Tempo(
        printed.meter.beat, max(round(quarters_a_minute * QUARTER / printed.meter.beat), 1)
    )
    # Programs hide many small changes of tempo in a score, to make its playback breathe.
    if before and not any(mark.kind == "tempo mark" for mark in printed.directions):
        tempo = before.tempo
    bar = Bar(start, printed.length, meter, printed.key, tempo)
    bar.opens_repeat, bar.closes_repeat = printed.opens_repeat, printed.passes > 0
    bar.endings = tuple(sorted(printed.endings))
    digits = re.fullmatch("[0-9]{1,5}", printed.number.strip())
    # The second half of a bar that a repeat sign divides has no number of its own.
    bar.number = int(digits[0]) if digits else before.number if before else 0
    return bar


def _add_marks(bar: Bar, printed: list[PrintedBar]) -> None:
    upper, lower = (measure.marks for measure in bar.measures)
    words = [mark for own in printed for mark in own.directions if mark.kind == "words"]
    for mark in (mark for own in printed for mark in own.directions):
        tick = bar.start + min(mark.tick, bar.length - 1)
        if mark.kind == "dynamic" and mark.value in _DYNAMICS:
            taken = any(other[:2] == (tick, "dynamic") for other in upper)
            (lower if taken else upper).append(Mark(tick, "dynamic", mark.value))
        elif mark.kind == "pedal":
            lower.append(Mark(tick, "pedal", mark.value))
    upper += (Mark(bar.start + min(m.tick, bar.length - 1), "words", m.value) for m in words)
    upper += (Mark(bar.start, "words", _JUMPS[sign]) for sign in _JUMPS if sign in printed[0].signs)
