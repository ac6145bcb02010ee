"""Tablature as plain text: rhythm above the strings, and fingers below."""

import textwrap
from collections.abc import Iterator

from hands2midi.engraving.tablature.columns import columns
from hands2midi.notation.keys import plainly_named
from hands2midi.notation.model import Bar, Head, Item, Score
from hands2midi.rhythm.meter import VALUE_NAMES, WHOLE, dotted

_VALUES = {2 * WHOLE // 2**n: letter for n, letter in enumerate("bwhqestxy")}
_KEY = (
    "Above: w whole, h half, q quarter, e eighth, s 16th, t 32nd, x 64th, g grace; a dot dots, "
    "3 is a triplet, + is tied from before, r is a rest. Below: fingers, from the top string down. "
    "7b9 bends to the pitch of fret 9, 5/7 and 7\\5 slide, ~ is vibrato, T is tapped, "
    "h7 is hammered on and p5 pulled off."
)


def tablature_text(score: Score, *, width: int) -> bytes:
    """Lines are at most `width` long; a bar that is wider runs over."""
    staff = score.staves[-1]
    names = [
        f"{letter}{'b #'[alter + 1].strip()}{octave}"
        for letter, alter, octave in map(plainly_named, staff.tuning)
    ]
    value, dots = dotted(score.beat) or (WHOLE // 4, 0)
    beat = f"dotted {VALUE_NAMES[value]}" if dots else VALUE_NAMES[value]
    capo = f", capo {staff.capo}" if staff.capo else ""
    about = (
        f"{staff.name}, tuned {' '.join(reversed(names))}{capo}. "
        f"{score.bars[0].meter}, {score.bpm} {beat} notes a minute."
    )
    heading = filter(None, (score.title, score.composer, about, _KEY))
    blocks = ["\n".join(line for text in heading for line in textwrap.wrap(text, width))]
    margin = ["", *(f"{name:>3}|" for name in names)]
    for label, cells in _systems(score, width - len(margin[-1])):
        rows = [
            (margin[n] if n < len(margin) else "").ljust(4)
            + "".join((cell[n] if n < len(cell) else "").ljust(len(cell[1])) for cell in cells)
            for n in range(max(map(len, cells)))
        ]
        blocks.append("\n".join([label, *(row.rstrip() for row in rows)]))
    return ("\n\n".join(blocks) + "\n").encode()


def _systems(score: Score, room: int) -> Iterator[tuple[str, list[list[str]]]]:
    line: list[list[str]] = []
    label = ""
    for index, bar in enumerate(score.bars):
        new_meter = index > 0 and bar.meter != score.bars[index - 1].meter
        cells = _cells(bar, len(score.staves[-1].tuning), new_meter)
        for number, cell in enumerate(cells):
            # A bar starts a new line unless it fits whole, and its last note keeps the bar line.
            needed = cells[number:] if number in (0, len(cells) - 2) else [cell]
            if line and sum(len(c[1]) for c in [*line, *needed]) > room:
                yield label, line
                line = []
            if not line:
                label = f"Bar {score.number(index)}"
                if number:
                    label += ", continued"
            line.append(cell)
    yield label, line


def _cells(bar: Bar, strings: int, new_meter: bool) -> list[list[str]]:
    """Columns of text: the rhythm, a piece of each string, and the fingers."""
    lead = f"{bar.meter} " if new_meter else ""
    opening = ":" if bar.opens_repeat else "-"
    cells = [[lead, *[opening.ljust(len(lead), "-")] * strings]]
    for item in columns(bar):
        struck = sorted((h for h in item.heads if not h.tied_from), key=lambda head: head.string)
        frets = {head.string: _fret(head) for head in struck}
        rhythm = _rhythm(item, tied=bool(item.heads) and not struck)
        size = max(len(rhythm), *map(len, frets.values()), 1) + 1 + (item.length >= WHOLE // 4)
        lines = [frets.get(string + 1, "").ljust(size, "-") for string in range(strings)]
        cells.append([rhythm, *lines, *(str(head.finger) for head in struck if head.finger)])
    return [*cells, ["", *[":|" if bar.closes_repeat else "|"] * strings]]


def _rhythm(item: Item, *, tied: bool) -> str:
    if not item.length or item.fills_bar:
        return "r" if item.fills_bar else "g"
    value = _VALUES[item.value] + "." * item.dots
    if item.tuplet:
        value += "3"
    if not item.heads:
        return f"r{value}"
    return f"+{value}" if tied else value


def _fret(head: Head) -> str:
    reached = f"{head.fret + head.semitones:g}"
    after = {"bend": "b" + reached, "slide": "\\/"[head.semitones > 0] + reached, "vibrato": "~"}
    fret = f"T{head.fret}" if head.tapped else str(head.fret)
    return head.slurred_from[:1] + fret + after.get(head.technique, "")
