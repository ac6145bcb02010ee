"""A score as it is written. Every writer reads this, and nothing else. Times are in ticks."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from hands2midi.notation.keys import Key, named
from hands2midi.rhythm.meter import Meter

TUPLETS = {3: 2, 5: 4, 6: 4, 7: 4}
# The articulations of an Item, by their names there and in MusicXML, from the note outward.
TOUCHES = ("staccato", "accent", "tenuto")
type Edge = Literal["", "start", "stop"]


@dataclass(slots=True)
class Head:
    """One pitch. `row` is the performed note, and `fifths` its spelling."""

    row: int
    pitch: int
    fifths: int
    velocity: int = 64
    finger: int = 0
    tied_from: bool = False
    tied_on: bool = False
    shows_accidental: bool = False
    # Added to the pitch, in steps of 25.
    cents: int = 0
    # On a fretted instrument; strings count from 1.
    string: int = 0
    fret: int = 0
    tapped: bool = False
    # "bend" or "slide", by `semitones`, or "vibrato".
    technique: str = ""
    semitones: float = 0
    # The row that this note glides into, and the one that it is reached from.
    glides_to: int | None = None
    glides_from: int | None = None
    # "hammer-on" or "pull-off": how this note is reached, and how the next is, without a pluck.
    slurred_from: str = ""
    slurred_on: str = ""

    @property
    def letter(self) -> str:
        return named(self.fifths)[0]

    @property
    def alter(self) -> float:
        return named(self.fifths)[1] + self.cents / 100

    @property
    def name(self) -> str:
        """Such as F♯, without the octave."""
        letter, alter = named(self.fifths)
        return letter + ("♯" if alter > 0 else "♭") * abs(alter)

    @property
    def octave(self) -> int:
        return (self.pitch - named(self.fifths)[1]) // 12 - 1

    @property
    def degree(self) -> int:
        """Lines and spaces up from the C of octave 0."""
        return 7 * self.octave + "CDEFGAB".index(self.letter)


class Sign(NamedTuple):
    """An ornament on the head at `pitch`, or a tremolo, and all the notes that it stands for."""

    name: Literal["trill", "mordent", "inverted-mordent", "turn", "tremolo"]
    pitch: int
    played: list[Head]


@dataclass(slots=True)
class Item:
    """A note, a chord from the bottom up, or a rest. `value` is written, `length` is counted."""

    start: int
    length: int
    value: int
    dots: int = 0
    heads: list[Head] = field(default_factory=list)
    graces: list[Head] = field(default_factory=list)
    # How many notes take the time of TUPLETS[tuplet]; 0 outside a tuplet.
    tuplet: int = 0
    # In a printed score, that time may be another.
    in_time_of: int = 0
    opens_tuplet: bool = False
    closes_tuplet: bool = False
    fills_bar: bool = False
    hidden: bool = False
    staccato: bool = False
    accent: bool = False
    tenuto: bool = False
    rolled: bool = False
    fermata: bool = False
    slur: Edge = ""
    sign: Sign | None = None
    # Two chords that alternate: each shows the value of both, and counts half of it.
    tremolo: Edge = ""
    tremolo_beams: int = 0
    # MusicXML's word for each beam, from the outermost in.
    beams: tuple[str, ...] = ()

    @property
    def normal(self) -> int:
        """How many plain notes this one's tuplet takes the time of."""
        return self.in_time_of or TUPLETS.get(self.tuplet, 1)


class Mark(NamedTuple):
    """A sign at a moment. An `ottava` of "0" ends one; a `pedal` is start, change or stop; and a
    `hairpin` is crescendo, diminuendo or stop."""

    tick: int
    kind: Literal["clef", "ottava", "dynamic", "hairpin", "pedal", "chord", "words"]
    text: str


@dataclass(slots=True)
class Measure:
    """One staff's share of a bar: one voice or two, the upper first, each filling it."""

    voices: list[list[Item]]
    marks: list[Mark] = field(default_factory=list)

    def items(self) -> Iterator[Item]:
        return (item for voice in self.voices for item in voice)


class Tempo(NamedTuple):
    """`bpm` counts notes of length `beat`."""

    beat: int
    bpm: int


@dataclass(slots=True)
class Bar:
    """A pickup is shorter than its meter, and a cadenza longer. Each of several pieces has its
    own `heading`."""

    start: int
    length: int
    meter: Meter
    key: Key
    tempo: Tempo
    swung: bool = False
    heading: str = ""
    measures: list[Measure] = field(default_factory=list)
    opens_repeat: bool = False
    closes_repeat: bool = False
    # The passes of a repeat on which it is played, if not on all.
    endings: tuple[int, ...] = ()
    # Words at its closing bar line, such as "D.C. al Fine".
    jump: str = ""

    @property
    def lead(self) -> int:
        """How much of the meter has passed when the bar starts."""
        return max(self.meter.length - self.length, 0)


@dataclass(frozen=True, slots=True)
class Staff:
    """`clefs` are those it may use, the usual one first. One with a `tuning` is tablature."""

    name: str
    clefs: tuple[str, ...]
    tuning: tuple[int, ...] = ()
    capo: int = 0
    program: int = 0


@dataclass(slots=True)
class Score:
    """With `joined`, all staves are one player's. `spans` has the written start and length of
    each performed note; a grace note, or one that a sign stands for, has no length."""

    staves: list[Staff]
    bars: list[Bar]
    spans: dict[int, tuple[int, int]]
    title: str = ""
    composer: str = ""
    joined: bool = True
    # Of each bar, where they are not simply counted.
    numbers: tuple[int, ...] = ()
    shows_tempo: bool = True
    names_notes: bool = False
    # Played notes that are not shown, because they differ from the first time through a repeat.
    folded_away: int = 0

    @property
    def bpm(self) -> int:
        """The opening tempo, in notes of length `beat`."""
        return self.bars[0].tempo.bpm

    @property
    def beat(self) -> int:
        return self.bars[0].tempo.beat

    def before(self, index: int) -> Bar | None:
        """The bar whose signatures and tempo still hold, or None where a piece opens."""
        opens = not index or self.bars[index - 1].heading != self.bars[index].heading
        return None if opens else self.bars[index - 1]

    def closes_piece(self, index: int) -> bool:
        return index + 1 == len(self.bars) or self.before(index + 1) is None

    def feel(self, index: int) -> str:
        """The word to print over a bar at which swing starts or ends."""
        before = self.before(index)
        if self.bars[index].swung == bool(before and before.swung):
            return ""
        return "Swing" if self.bars[index].swung else "Straight"

    def number(self, index: int) -> int:
        """A pickup is bar 0."""
        return self.numbers[index] if self.numbers else index + (self.bars[0].lead == 0)

    def as_played(self) -> Iterator[Bar]:
        """The bars with their repeats written out."""
        opened = 0
        for index, bar in enumerate(self.bars):
            opened = index if bar.opens_repeat else opened
            yield bar
            if bar.closes_repeat:
                yield from (each for each in self.bars[opened : index + 1] if not each.endings)
