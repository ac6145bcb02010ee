"""Take the piano part and the tune of a song from MusicXML, which the product reads."""

from collections.abc import Iterator
from pathlib import Path

from corpus.heads import Head, piece_of
from corpus.piece import SUNG, Piece, blank
from corpus.plain_meters import bars_of
from hands2midi.editions.document import open_document
from hands2midi.editions.parts import read_parts
from hands2midi.editions.printed import Part
from hands2midi.errors import InputError

_SIGNS = {
    "staccato": "staccato",
    "staccatissimo": "staccato",
    "accent": "accent",
    "strong-accent": "accent",
    "fermata": "fermata",
    "trill-mark": "trill",
    "mordent": "trill",
    "inverted-mordent": "trill",
    "turn": "trill",
}
# MuseScore numbers the voices of the upper staff from 1 to 4, also where they visit the lower.
_UPPER_VOICES = ("1", "2", "3", "4")


def read_lied(path: Path) -> Piece:
    try:
        parts = read_parts(open_document(path).root, str(path))
    except InputError:
        return blank(0)
    pianos = [part for part in parts if len(part.staves) == 2]
    if len(pianos) != 1:
        return blank(0)
    heads = list(_heads(pianos[0], parts, sung=False))
    if parts[0] is not pianos[0]:
        heads += _heads(parts[0], parts, sung=True)
    return piece_of(heads)


def _heads(part: Part, parts: list[Part], *, sung: bool) -> Iterator[Head]:
    placed = bars_of([bar.length for bar in part.bars], [bar.meter for bar in part.bars])
    quarter_s = 0.0
    for number, (bar, (line, lead, meter)) in enumerate(zip(part.bars, placed, strict=True)):
        marks = [mark for each in parts for mark in each.bars[number].directions]
        quarter_s = next((60 / float(m.value) for m in marks if m.kind == "tempo"), quarter_s)
        for note in bar.notes:
            if note.pitch is None or note.silent:
                continue
            tags = {sign.tag for sign in note.element.iter()}
            yield Head(
                start=line + note.start,
                length=note.length,
                pitch=note.pitch,
                right=SUNG if sung else note.voice in _UPPER_VOICES,
                voice=note.voice,
                place=lead + note.start,
                meter=meter,
                key=bar.key.fifths,
                grace=note.grace,
                tied_from=note.tied_from,
                finger=note.finger,
                signs=frozenset(_SIGNS[tag] for tag in tags & _SIGNS.keys()),
                quarter_s=quarter_s,
            )
