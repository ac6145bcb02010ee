"""Sort what one hand strikes at one written moment into a chord, a roll, graces and an ornament."""

from dataclasses import dataclass, field

from hands2midi.arrays import Ints
from hands2midi.notation.model import Edge
from hands2midi.notation.ornaments import Figure, figure_among
from hands2midi.notes import Notes
from hands2midi.rhythm.vocabulary import Role

_ROLL_S = 0.075
_WIDEST_REACH = 16


@dataclass(slots=True)
class Chord:
    """Rows of the notes table that start together and end together, from the bottom up."""

    start: int
    rows: list[int]
    graces: list[int] = field(default_factory=list)
    stop: int = 0
    rolled: bool = False
    staccato: bool = False
    accent: bool = False
    fermata: bool = False
    slur: Edge = ""
    tremolo: Edge = ""
    tremolo_beams: int = 0
    figure: Figure | None = None


def chord_of(notes: Notes, role: Ints, rows: list[int], tick: int, *, signs: bool) -> Chord:
    """`rows` are in the order of playing. Without `signs`, an ornament becomes grace notes."""
    if len(rows) == 1:
        return Chord(tick, rows)
    pitch = dict(zip(rows, notes.pitch[rows].tolist(), strict=True))
    figure = figure_among(notes, role, rows) if signs else None
    if figure:
        rows = [row for row in rows if row == figure.main or row not in figure.rows]
    main = [row for row in rows if role[row] == Role.MAIN or (figure and row == figure.main)]
    # A key or a string sounds one note at a time: the last, or the one that carries the sign.
    by_rank = sorted(main or rows[-1:], key=lambda row: bool(figure and row == figure.main))
    by_key = {pitch[row]: row for row in by_rank}
    kept = list({int(notes.string[row]) or -key: row for key, row in by_key.items()}.values())
    kept.sort(key=pitch.__getitem__)
    onset_s = notes.onset[kept]
    spread = onset_s[-1] - onset_s[0] > _ROLL_S and (onset_s[1:] - onset_s[:-1]).min() > -0.01
    rolled = spread and (len(kept) > 2 or pitch[kept[-1]] - pitch[kept[0]] > _WIDEST_REACH)
    graces = [row for row in rows if row not in kept]
    return Chord(tick, kept, graces, rolled=bool(rolled), figure=figure)
