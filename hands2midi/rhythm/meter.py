"""Notated time: whole ticks, and the meters that group them."""

import re
from dataclasses import dataclass
from typing import Self

from hands2midi.errors import InputError

# Every value down to a 128th is a whole number of ticks, in tuplets of 3, 5 and 7 too.
QUARTER = 32 * 3 * 5 * 7
WHOLE = 4 * QUARTER
HALF = 2 * QUARTER
EIGHTH = QUARTER // 2
SIXTEENTH = QUARTER // 4
FINEST = WHOLE // 128
# The finest step of an onset: a triplet 64th.
FINEST_STEP = QUARTER // 24

_FRACTION = re.compile(r"\s*([0-9]{1,2})\s*/\s*(1|2|4|8|16|32|64)\s*")
_NAMES = {WHOLE: "whole", HALF: "half", QUARTER: "quarter", EIGHTH: "eighth", SIXTEENTH: "16th"}
VALUE_NAMES = _NAMES | {2 * WHOLE: "breve", 4 * FINEST: "32nd", 2 * FINEST: "64th", FINEST: "128th"}


def parse_value(text: str, *, option: str) -> int:
    """Read a length written as a fraction of a whole note, such as 3/8."""
    if text.strip() == "0":
        return 0
    if not (found := _FRACTION.fullmatch(text)):
        raise InputError(f"The {option} {text!r} is not a note value. Write it like 1/4 or 3/8.")
    return WHOLE * int(found[1]) // int(found[2])


def dotted(ticks: int) -> tuple[int, int] | None:
    """The plain value and the number of dots of one note of this length, if there is one."""
    if ticks in VALUE_NAMES:
        return ticks, 0
    return (2 * ticks // 3, 1) if ticks % 3 == 0 and 2 * ticks // 3 in VALUE_NAMES else None


def halvings(ticks: int) -> list[int]:
    """A length, and the ever finer steps that divide it: in two, or in three if it is dotted."""
    steps = [ticks]
    while steps[-1] > FINEST:
        steps.append(steps[-1] // (2 if steps[-1] % 9 else 3))
    return steps


@dataclass(frozen=True, slots=True)
class Meter:
    """A time signature."""

    count: int
    unit: int

    @classmethod
    def parse(cls, text: str) -> Self:
        found = _FRACTION.fullmatch(text)
        if not found or not 1 <= int(found[1]) <= 24 or int(found[2]) > 16:
            raise InputError(f"{text!r} is not a meter. Write it like 3/4 or 6/8.")
        return cls(int(found[1]), int(found[2]))

    def __str__(self) -> str:
        return f"{self.count}/{self.unit}"

    @property
    def length(self) -> int:
        return WHOLE * self.count // self.unit

    @property
    def compound(self) -> bool:
        return self.count % 3 == 0 and (self.count > 3 or self.unit >= 8)

    @property
    def beat(self) -> int:
        return WHOLE // self.unit * (3 if self.compound else 1)

    @property
    def levels(self) -> list[int]:
        """The periods of ever weaker stresses, from the bar down."""
        halves = [self.length // 2] if self.length == 4 * self.beat else []
        return sorted({self.length, *halves, *halvings(self.beat)}, reverse=True)

    def resized(self, length: int) -> Meter:
        """The signature of an odd bar of this length."""
        unit = next(
            u for u in (1, 2, 4, 8, 16, 32, 64) if u >= self.unit and not length * u % WHOLE
        )
        return Meter(length * unit // WHOLE, unit)
