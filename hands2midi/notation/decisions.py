"""The choices for which a whole take is weighed. A later draft of it can be held to them."""

from dataclasses import dataclass, field

import numpy as np

from hands2midi.arrays import Ints
from hands2midi.notation.model import Mark
from hands2midi.notation.tempo import Pacing

OPEN = -1


@dataclass(slots=True)
class Decisions:
    """`by_row` has a column for each kind of choice, with OPEN where a note has none.

    `loudness` has the dynamics, and each hairpin followed by its stop.
    """

    by_row: dict[str, Ints] = field(default_factory=dict)
    pacing: Pacing | None = None
    loudness: list[Mark] | None = None

    def of_rows(self, rows: Ints) -> dict[str, Ints]:
        """The columns for other notes, each of which is one of these `rows`, or else OPEN."""
        return {k: np.where(rows == OPEN, OPEN, column[rows]) for k, column in self.by_row.items()}
