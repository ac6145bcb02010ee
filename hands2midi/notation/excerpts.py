"""Cut a part out of a whole take's draft, so that it keeps all that was decided there."""

from dataclasses import replace

import numpy as np

from hands2midi.arrays import Ints
from hands2midi.errors import InputError
from hands2midi.notation.decisions import Decisions
from hands2midi.notation.dynamics import loudness_between
from hands2midi.notation.mending import Mended
from hands2midi.notation.tempo import Pacing, in_turn


def excerpt_of(whole: Mended, played: Ints, pickup: int | None) -> tuple[Mended, int]:
    """The draft of some `played` notes, which are renumbered, and the number of its first bar.

    The whole must have been decided.
    """
    old, kept = whole.draft, np.flatnonzero(np.isin(whole.rows, played))
    if not len(kept):
        raise InputError("Every note of that part is deleted by an edit. Choose a longer part.")
    timing, new_row = old.timing[kept].trimmed(), {row: n for n, row in enumerate(kept.tolist())}
    first = int(old.timing.bar_of(timing.bar_lines[:1])[0])

    def renumbered[Value](by_row: dict[int, Value]) -> dict[int, Value]:
        return {new_row[row]: value for row, value in by_row.items() if row in new_row}

    start, stop = timing.bar_lines[[0, -1]]
    paced, loudness = old.decided.pacing, old.decided.loudness
    assert paced is not None
    assert loudness is not None
    bars = slice(first, first + len(timing.bars))
    paced = Pacing(
        paced.tempos[bars],
        in_turn([mark for mark in paced.words if start <= mark.tick < stop]),
        [tick for tick in paced.fermatas if start <= tick <= timing.onset.max()],
    )
    loudness = loudness_between(loudness, int(timing.onset.min()), int(timing.onset.max()) + 1)
    draft = replace(
        old,
        notes=old.notes[kept],
        timing=timing,
        keys=old.keys[bars],
        heads=[replace(old.heads[row], row=new) for row, new in new_row.items()],
        symbols=[mark for mark in old.symbols if start <= mark.tick < stop],
        lengths=renumbered(old.lengths),
        lower_voice=renumbered(old.lower_voice),
        settled=Decisions(old.decided.of_rows(kept), paced, loudness),
        decided=Decisions(),
    )
    rows = played.searchsorted(whole.rows[kept])
    part = replace(whole, draft=draft, rows=rows, names=whole.names[kept])
    return part, old.timing.first_number(pickup) + first
