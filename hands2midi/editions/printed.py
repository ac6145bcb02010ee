"""What a part prints, bar by bar. Times are ticks from the start of the bar."""

from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from hands2midi.notation.keys import Key
from hands2midi.rhythm.meter import Meter


@dataclass(slots=True, eq=False)
class PrintedNote:
    """A note head or a rest. `pitch` is what sounds, and None for a rest or a drum.

    The heads of a chord share their `chord`. A grace note has no length, and `grace` counts how
    many chords stand between it and its main note, from 1. A `line` is a run of one voice.
    """

    element: Element
    start: int
    length: int
    pitch: int | None
    staff: int
    voice: str
    line: int
    chord: int
    # The letter, its sharps and the pitch, as printed.
    written: tuple[str, int, int] = ("C", 0, 60)
    grace: int = 0
    tied_from: bool = False
    # Invisible, or a cue for another player.
    silent: bool = False
    # The finger that is printed, if that is one of 1 to 5; and whether anything is.
    finger: int = 0
    has_finger: bool = False


@dataclass(frozen=True, slots=True)
class Direction:
    """A `tempo` in quarters a minute, a visible `tempo mark`, `words`, the words of a `jump`, a
    `dynamic`, a `hairpin` or a `pedal`."""

    tick: int
    staff: int
    kind: str
    value: str


@dataclass(slots=True)
class PrintedBar:
    """`passes` is how often the bars up to a closing repeat are played; `endings`, on which passes
    this one is. `signs` are MusicXML's words: segno, coda, tocoda, fine, dacapo and dalsegno."""

    number: str
    meter: Meter
    key: Key
    transposition: int = 0
    length: int = 0
    notes: list[PrintedNote] = field(default_factory=list)
    directions: list[Direction] = field(default_factory=list)
    opens_repeat: bool = False
    passes: int = 0
    endings: frozenset[int] = frozenset()
    signs: set[str] = field(default_factory=set)
    states_mode: bool = False


@dataclass(slots=True, eq=False)
class Part:
    """`number` counts from 1, and `program` is General MIDI's, from 1, or 0 if unstated.

    Parts under one brace share their `brace`, which is otherwise 0.
    """

    number: int
    name: str
    instrument: str
    program: int
    bars: list[PrintedBar]
    tablature_staves: set[int]
    brace: int = 0

    def played(self) -> list[PrintedNote]:
        return [n for bar in self.bars for n in bar.notes if n.pitch is not None and not n.silent]

    @property
    def staves(self) -> list[int]:
        """Those with notes or rests. Tablature beside a staff only repeats it."""
        used = {note.staff for bar in self.bars for note in bar.notes}
        return sorted(used - self.tablature_staves or used)

    def __str__(self) -> str:
        return f"track {self.number} ({self.name or self.instrument or 'no name'})"
