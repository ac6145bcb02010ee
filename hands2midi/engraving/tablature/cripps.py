"""The input of Wayne Cripps' TAB, the typesetter that lutenists use."""

import unicodedata

from hands2midi.engraving.tablature.columns import columns, written_out
from hands2midi.notation.keys import plainly_named
from hands2midi.notation.model import Head, Item, Score
from hands2midi.rhythm.meter import WHOLE

LETTERS = "abcdefghiklmnop"
_FLAGS = {WHOLE // 2**n: flag for n, flag in enumerate("Ww012345")}
# Courses that have a line; lower ones are written under the staff.
_ON_THE_STAFF = 6
# Chords that fit a line. The format leaves breaking to the writer.
_PER_SYSTEM = 26
# TAB would take these for commands.
_HARMLESS = str.maketrans("{}/\\%^$~#&_", "()--   -   ")


def cripps(score: Score, *, italian: bool) -> tuple[bytes, list[str]]:
    """Return the file, and a warning for what it cannot hold. French frets end at `LETTERS`."""
    tuning = score.staves[-1].tuning
    lines = ["-tuning " + "".join(map(_string, reversed(tuning)))]
    if italian:
        if len(tuning) > _ON_THE_STAFF:
            lines.append("-s")
        lines += ["$numstyle=italian", "$line=o"]
    if capo := score.staves[-1].capo:
        lines.append(f"% Capo on fret {capo}")
    lines += [f"{{{_text(score.title)}/{_text(score.composer)}}}", "", "b"]
    used, hidden = 0, 0
    for index, bar in enumerate(score.bars):
        items = list(written_out(bar, columns(bar)))
        if used and used + len(items) > _PER_SYSTEM:
            lines, used = [*lines, "", "b"], 0
        if bar.opens_repeat:
            lines[-1] += "."
        if not index or bar.meter != score.bars[index - 1].meter:
            lines.append(f"S{bar.meter.count}-{bar.meter.unit}")
        for number, item in enumerate(items):
            if number and not number % (2 * _PER_SYSTEM):
                lines.append("")
            struck = [head for head in item.heads if not head.tied_from]
            courses = _courses(struck, len(tuning), italian)
            hidden += max(sum(head.string > _ON_THE_STAFF for head in struck) - 1, 0)
            lines.append((_flag(item) + "".join(courses)).rstrip())
        bar_line = "bb" if bar is score.bars[-1] else "b"
        lines.append(f".{bar_line}" if bar.closes_repeat else bar_line)
        used += len(items)
    warning = f"TAB shows one diapason at a time, so {hidden} more are only in the other formats."
    return "\n".join([*lines, "", "e", ""]).encode("ascii"), [warning] if hidden else []


def _flag(item: Item) -> str:
    flag = _FLAGS[item.value] + "." * item.dots
    if not item.heads:
        return f"R{flag}"
    return f"t{flag}" if item.opens_tuplet else flag


def _courses(heads: list[Head], strings: int, italian: bool) -> list[str]:
    signs = [" "] * (_ON_THE_STAFF + 1 if strings > _ON_THE_STAFF else _ON_THE_STAFF)
    for head in sorted(heads, key=lambda head: head.string):
        number = f"N{head.fret}" if head.fret > 9 else str(head.fret)
        sign = "/" * (head.string - 7) + (number if italian else LETTERS[head.fret])
        signs[min(head.string, 7) - 1] = f"\\{head.finger}{sign}" if head.finger else sign
    signs = signs[::-1] if italian else signs
    # A curve under the notes, from the course below the first to that below the last.
    if len(heads) == 1 and bool(heads[0].slurred_on) != bool(heads[0].slurred_from):
        below = next(place for place, sign in enumerate(signs) if sign != " ") + 1
        signs[below:] = ["[" if heads[0].slurred_on else "]"]
    return signs


def _string(pitch: int) -> str:
    """TAB's octaves start on A, and count downward."""
    letter, alter, octave = plainly_named(pitch)
    return f"{letter.lower()}{'- +'[alter + 1].strip()}{6 - octave - (letter in 'AB')}"


def _text(text: str) -> str:
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return plain.encode("ascii", "replace").decode().translate(_HARMLESS)
