"""What every job reports, and how it counts things in words."""

from dataclasses import dataclass
from pathlib import Path


def counted(number: int, thing: str) -> str:
    """Say how many there are: "1 note", "2,500 notes"."""
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


@dataclass(frozen=True, slots=True, kw_only=True)
class Result:
    """What every job reports: doubts about the input, what it found, and the files it wrote."""

    warnings: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    written: tuple[Path, ...] = ()

    def summary(self) -> str:
        """A few plain lines, without the warnings."""
        return "\n".join([*self.remarks, *(f"Wrote {path}" for path in self.written)])
