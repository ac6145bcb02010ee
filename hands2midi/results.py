"""What every job reports, and how it counts things in words."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import SupportsIndex


def counted(number: SupportsIndex, thing: str) -> str:
    """Say how many there are: "1 note", "2,500 notes"."""
    return f"{int(number):,} {thing}{'' if number == 1 else 's'}"


def listed(things: Iterable[str], *, most: int = 8) -> str:
    """Name the first few: "a, b, c and 2,000 more"."""
    named = list(things)
    rest = f" and {len(named) - most:,} more" if len(named) > most else ""
    return ", ".join(named[:most]) + rest


@dataclass(frozen=True, slots=True, kw_only=True)
class Result:
    """What every job reports: doubts about the input, what it found, and the files it wrote."""

    warnings: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    written: tuple[Path, ...] = ()

    def summary(self) -> str:
        """A few plain lines, without the warnings."""
        return "\n".join([*self.remarks, *(f"Wrote {path}" for path in self.written)])
