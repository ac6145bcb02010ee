"""Name a note as a reader of the page would: by bar, beat and note name."""

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

import numpy as np

from hands2midi.errors import InputError
from hands2midi.notation.draft import Draft
from hands2midi.notation.keys import parse_name
from hands2midi.notes import pitch_name

_BEAT = re.compile(r"([0-9]{1,3}(?:[.,][0-9]{1,6})?)(?:\s*[ +]\s*([0-9]{1,2}/[1-9][0-9]?))?")
_NOTE = re.compile(r"([A-Ga-g][#b♯♭]{0,2})\s*([0-9])")
# Room for a third of a beat that is typed as 0.33.
_NEAR_BEATS = 0.02
_NATURALS = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))


@dataclass(frozen=True, slots=True)
class Address:
    """Beats are the meter's own, from 1. Without a `pitch`, it is the lowest note there."""

    bar: int
    beat: float
    pitch: int | None

    @classmethod
    def parse(cls, bar: Any, beat: Any, note: Any) -> Self:
        if not (number := re.fullmatch(r"([0-9]{1,6})(\.0*)?", str(bar).strip())):
            raise InputError(f"{bar!r} is not the number of a bar.")
        found = _BEAT.fullmatch(str(beat).strip())
        if not found or (count := float(found[1].replace(",", "."))) < 1:
            raise InputError(f'{beat!r} is not a beat. Write it like 3, 2.5 or "2 1/3".')
        return cls(int(number[1]), count + float(Fraction(found[2] or 0)), _pitch_of(note))

    def __str__(self) -> str:
        note = "the note" if self.pitch is None else pitch_name(self.pitch)
        return f"{note} on beat {self.beat:.3g} of bar {self.bar}"

    def row_in(self, draft: Draft, pickup: int | None) -> int | None:
        timing = draft.timing
        index = self.bar - timing.first_number(pickup)
        if not 0 <= index < len(timing.bars):
            return None
        bar = timing.bars[index]
        beats = 1 + (timing.onset - bar.start) / bar.meter.beat
        there = (np.abs(beats - self.beat) < _NEAR_BEATS) & (timing.bar_of(timing.onset) == index)
        if self.pitch is not None:
            there &= draft.notes.pitch == self.pitch
        rows = np.flatnonzero(there)
        return int(rows[draft.notes.pitch[rows].argmin()]) if len(rows) else None


def _pitch_of(note: Any) -> int | None:
    if note is None:
        return None
    if not (found := _NOTE.fullmatch(str(note).strip())):
        raise InputError(f"{note!r} is not the name of a note. Write it like F#4 or Bb2.")
    sharps = (parse_name(found[1]) + 1) // 7
    return 12 * (int(found[2]) + 1) + _NATURALS[found[1][0].upper()] + sharps
