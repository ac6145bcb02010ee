"""Fretted instruments: what the user may say about one, and its neck in millimetres."""

from dataclasses import asdict, dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from hands2midi.arrays import Floats
from hands2midi.errors import InputError

# As on a theorbo.
MOST_STRINGS = 14
MOST_FRETS = 36
# Strings lie about this much further apart at the bridge than at the nut.
_FAN = 0.5


@dataclass(frozen=True, slots=True)
class Neck:
    """Strings count from 0, the one nearest the floor. Frets count from the capo.

    Only the first `stopped` strings can be fretted. `climb` is the price of each fret up the neck;
    guitars have none, because the habits that were learned are their players'.
    """

    name: str
    tuning: tuple[int, ...]
    frets: int
    scale_mm: float
    spacing_mm: float
    program: int
    climb: float = 0.0
    stopped: int = MOST_STRINGS
    capo: int = 0

    @property
    def open_pitches(self) -> tuple[int, ...]:
        return tuple(pitch + self.capo for pitch in self.tuning)

    @property
    def last_fret(self) -> int:
        return self.frets - self.capo

    def places(self, pitch: int) -> list[tuple[int, int]]:
        """Each string and fret that sounds a pitch."""
        return [
            (string, pitch - low)
            for string, low in enumerate(self.open_pitches)
            if 0 <= pitch - low <= (self.last_fret if string < self.stopped else 0)
        ]

    def wire_mm(self, fret: ArrayLike) -> Floats:
        """How far a fret is from the nut."""
        return np.asarray(self.scale_mm * (1 - np.exp2(-(np.asarray(fret) + self.capo) / 12)))

    def across_mm(self, string: ArrayLike, along_mm: ArrayLike) -> Floats:
        """How far a string is from the first one."""
        fan = 1 + _FAN * np.asarray(along_mm) / self.scale_mm
        return np.asarray(np.asarray(string) * self.spacing_mm * fan)


_GUITAR = Neck("Guitar", (64, 59, 55, 50, 45, 40), 20, 648, 7.4, program=24)
# Gut frets end at the eighth, and the repertoire leaves the first position only when it must.
_LUTE = Neck("Lute", (67, 62, 57, 53, 48, 43), 12, 590, 7.8, program=24, climb=0.6, stopped=8)
_DIAPASONS = {7: (41,), 8: (41, 38), 9: (41, 38, 36), 10: (41, 39, 38, 36)}
PRESETS = {
    "guitar": _GUITAR,
    "guitar-drop-d": replace(_GUITAR, tuning=(64, 59, 55, 50, 45, 38)),
    "guitar-dadgad": replace(_GUITAR, tuning=(62, 57, 55, 50, 45, 38)),
    "guitar-7": replace(_GUITAR, tuning=(*_GUITAR.tuning, 35), frets=24, spacing_mm=6.9),
    "bass": Neck("Bass", (43, 38, 33, 28), 20, 864, 10.5, program=33, climb=0.2),
    "ukulele": Neck("Ukulele", (69, 64, 60, 67), 15, 381, 9.3, program=24, climb=0.6),
    "banjo": Neck("Banjo", (62, 59, 55, 50, 67), 22, 667, 8.3, program=105, climb=0.4, stopped=4),
    "mandolin": Neck("Mandolin", (76, 69, 62, 55), 20, 352, 7.2, program=25, climb=0.6),
    "lute": _LUTE,
} | {f"lute-{n}": replace(_LUTE, tuning=_LUTE.tuning + low) for n, low in _DIAPASONS.items()}


@dataclass(frozen=True, slots=True)
class Instrument:
    """A preset, such as "guitar", and what differs from it.

    `tuning` is a MIDI pitch for each open string, from string 1, which is nearest the floor.
    `scale_mm` is the length of an open string, and `spacing_mm` the gap between two at the nut.
    """

    name: str = "guitar"
    tuning: tuple[int, ...] | None = None
    capo: int = 0
    frets: int | None = None
    scale_mm: float | None = None
    spacing_mm: float | None = None

    def __post_init__(self) -> None:
        neck_of(self)


def neck_of(instrument: Instrument | str) -> Neck:
    """Fill in what the user left to the preset."""
    given = {"name": instrument} if isinstance(instrument, str) else asdict(instrument)
    if (name := str(given.pop("name"))) not in PRESETS:
        raise InputError(f"There is no instrument {name!r}. Choose from {', '.join(PRESETS)}.")
    changes = {key: value for key, value in given.items() if value is not None}
    neck = replace(PRESETS[name], **changes)  # type: ignore[arg-type]
    limits = (
        ("number of strings", len(neck.tuning), 1, MOST_STRINGS),
        *(("pitch of a string", pitch, 12, 90) for pitch in neck.tuning),
        ("number of frets", neck.frets, 1, MOST_FRETS),
        ("capo's fret", neck.capo, 0, neck.frets - 1),
        ("scale length in millimetres", neck.scale_mm, 200, 1200),
        ("string spacing in millimetres", neck.spacing_mm, 3, 25),
    )
    for what, value, low, high in limits:
        if not low <= value <= high:
            raise InputError(f"The {what} is {value:g}; it must be from {low} to {high}.")
    return replace(neck, tuning=tuple(neck.tuning))
