"""What the user may say about a score."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from hands2midi.errors import InputError
from hands2midi.media.files import PathLike
from hands2midi.notation.keys import Key
from hands2midi.rhythm.hints import Hints
from hands2midi.rhythm.meter import QUARTER, SIXTEENTH, WHOLE, Meter, dotted, parse_value

OPTIONAL_SIGNS = ("pedal", "slurs", "staccato", "dynamics", "tempo")


@dataclass(frozen=True, slots=True, kw_only=True)
class Notation:
    """How to write a score. Whatever is None is inferred.

    `beat`, `pickup` and `shortest` are fractions of a whole note, such as "3/8"; `meter` is like
    "6/8" and `key` like "Eb" or "F#m". `bpm` counts `beat`, or else the meter's own beat.
    `edits` is a file of them, as the studio saves it. `clean` leaves slips off, and makes `fingers`
    "editor" instead of "all". `without` names some of `OPTIONAL_SIGNS`. `reading` chooses among
    those that the summary names.
    """

    title: str | None = None
    composer: str = ""
    bpm: float | None = None
    beat: str | None = None
    meter: str | None = None
    key: str | None = None
    pickup: str | None = None
    shortest: str | None = None
    repeats: bool = False
    chords: bool = False
    fingers: Literal["all", "editor", "none"] | None = None
    paper: Literal["a4", "letter"] = "a4"
    large_print: bool = False
    swing: bool | None = None
    ornaments: Literal["signs", "notes"] = "signs"
    edits: PathLike | None = None
    clean: bool = False
    note_names: bool = False
    without: str | Sequence[str] = ()
    reading: int = 1

    def __post_init__(self) -> None:
        hints_of(self)
        named = self.without.split(",") if isinstance(self.without, str) else self.without
        without = tuple(filter(None, (sign.strip().lower() for sign in named)))
        object.__setattr__(self, "without", without)
        if self.fingers is None:
            object.__setattr__(self, "fingers", "editor" if self.clean else "all")
        if unknown := [sign for sign in without if sign not in OPTIONAL_SIGNS]:
            choices = ", ".join(OPTIONAL_SIGNS)
            raise InputError(f"A score cannot be without {unknown[0]!r}. Choose among {choices}.")
        if self.key is not None:
            Key.parse(self.key)
        if self.paper not in ("a4", "letter"):
            raise InputError(f"There is no paper {self.paper!r}. Choose a4 or letter.")
        if self.fingers not in ("all", "editor", "none"):
            raise InputError(f"Fingers cannot be {self.fingers!r}. Choose all, editor or none.")
        if self.ornaments not in ("signs", "notes"):
            raise InputError(f"Ornaments cannot be {self.ornaments!r}. Choose signs or notes.")


def hints_of(notation: Notation) -> Hints:
    """Read the options that concern time."""
    beat, pickup, shortest = (
        None if (text := getattr(notation, name)) is None else parse_value(text, option=name)
        for name in ("beat", "pickup", "shortest")
    )
    meter = None if notation.meter is None else Meter.parse(notation.meter)
    if notation.bpm is not None and not (math.isfinite(notation.bpm) and 15 <= notation.bpm <= 400):
        raise InputError("The tempo must be from 15 to 400 beats a minute.")
    if beat is not None and not (dotted(beat) and SIXTEENTH <= beat <= WHOLE):
        raise InputError("The beat must be one note from 1/16 to 1/1, such as 1/4 or 3/8.")
    if shortest is not None and not WHOLE // 64 <= shortest <= QUARTER:
        raise InputError("The shortest note must be from 1/64 to 1/4.")
    if pickup is not None and pickup >= (meter or Meter(12, 8)).length:
        raise InputError("The pickup must be shorter than a bar.")
    if not isinstance(notation.reading, int) or notation.reading < 1:
        raise InputError("The reading is a number from 1, as the summary gives it.")
    return Hints(
        reading=notation.reading,
        bpm=notation.bpm,
        beat=beat,
        meter=meter,
        pickup=pickup,
        shortest=shortest,
        swing=notation.swing,
    )
