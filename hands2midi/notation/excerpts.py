"""Cut a part out of a whole take's draft, so that it keeps its bars, keys, spelling and edits."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from hands2midi.arrays import Ints
from hands2midi.errors import InputError
from hands2midi.notation.mending import Mended

_Value = TypeVar("_Value")


def excerpt_of(whole: Mended, played: Ints, pickup: int | None) -> tuple[Mended, int]:
    """The draft of some `played` notes, which are renumbered, and the number of its first bar."""
    old, kept = whole.draft, np.flatnonzero(np.isin(whole.rows, played))
    if not len(kept):
        raise InputError("Every note of that part is deleted by an edit. Choose a longer part.")
    timing, new_row = old.timing[kept].trimmed(), {row: n for n, row in enumerate(kept.tolist())}
    first = int(old.timing.bar_of(timing.bar_lines[:1])[0])

    def renumbered(by_row: dict[int, _Value]) -> dict[int, _Value]:
        return {new_row[row]: value for row, value in by_row.items() if row in new_row}

    start, stop = timing.bar_lines[[0, -1]]
    draft = replace(
        old,
        notes=old.notes[kept],
        timing=timing,
        keys=old.keys[first : first + len(timing.bars)],
        heads=[replace(old.heads[row], row=new) for row, new in new_row.items()],
        symbols=[mark for mark in old.symbols if start <= mark.tick < stop],
        lengths=renumbered(old.lengths),
        lower_voice=renumbered(old.lower_voice),
    )
    rows = played.searchsorted(whole.rows[kept])
    part = replace(whole, draft=draft, rows=rows, names=whole.names[kept])
    return part, old.timing.first_number(pickup) + first
