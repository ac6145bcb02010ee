"""The notes as the page has them: columns, of which only the rows that changed are sent again."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hands2midi.arrays import Floats, Ints
from hands2midi.notes import LEFT, NO_HAND
from hands2midi.rhythm.meter import WHOLE
from hands2midi.studio.takes.layout import looked_up
from hands2midi.studio.takes.sheet import Sheet

type Table = dict[str, NDArray[Any]]
# Why a note is off the page; static/take/notes.js has the same numbers.
SHOWN = 0
SLIP = 1
FALSE_START = 2
DELETED = 3
# Where `fifths` is not known yet.
UNSPELLED = 99
# Changed rows that are nearer than this are sent as one run.
_GAP = 50
# The edits that say how a note is written, and the column that each sets.
_SAID = {"length": "length", "spelling": "fifths", "voice": "voice", "staff": "staff"}


def as_written(sheet: Sheet, written: dict[str, Ints]) -> dict[str, Ints]:
    """How each note is `written` on some earlier page, but for what has been said of it since."""
    performed, ids = sheet.state.performed, sheet.state.ids
    missing: dict[str, Any] = {
        "length": 0,
        "fifths": UNSPELLED,
        "voice": 0,
        "staff": performed.notes.hand == LEFT,
    }
    columns = {name: looked_up(written, name, ids, usual) for name, usual in missing.items()}
    columns = {name: column.astype(int) for name, column in columns.items()}
    for row, note in performed.edited.items() if not sheet.settled else ():
        for kind in note.said.keys() & _SAID.keys():
            columns[_SAID[kind]][row] = note.said[kind]
    columns["fifths"][(7 * columns["fifths"] - performed.notes.pitch) % 12 != 0] = UNSPELLED
    return columns


def table_of(sheet: Sheet, rings_s: Floats, corrected: Ints) -> Table:
    """`rings_s` is how long each played note sounds after its key is up. `corrected` are rows of
    the file. Times are in milliseconds, beats in hundredths, and lengths in 192nds."""
    state, written = sheet.state, sheet.layout.written if sheet.layout else {}
    performed, timing, ids = state.performed, state.read.timing, state.ids
    notes, own = performed.notes, as_written(sheet, written)
    beat = np.array([bar.meter.beat for bar in timing.bars])[state.bar]
    off = np.select(
        [performed.deleted, performed.rows < state.started, sheet.slips],
        [DELETED, FALSE_START, SLIP],
        SHOWN,
    )
    shown_finger = looked_up(written, "finger", ids, 0) * (state.view["show"] == "fingered")
    columns = {
        "id": ids,
        "onset": 1000 * notes.onset,
        "offset": 1000 * notes.offset,
        "rings": 1000 * rings_s[performed.rows],
        "pitch": notes.pitch,
        "velocity": notes.velocity,
        "left": notes.hand == LEFT,
        "finger": np.where(notes.finger, notes.finger, shown_finger),
        "doubtful": notes.doubtful & (notes.hand != NO_HAND),
        "corrected": np.isin(state.source.rows[performed.rows], corrected),
        "off": off,
        "bar": state.bar,
        "beat": 100 + 100 * timing.place_of(performed.ticks) / beat,
        "length": 192 * own["length"] / WHOLE,
        "fifths": own["fifths"],
    }
    if state.in_pages:
        usual: dict[str, Any] = {"page": -1, "head": ids, "string": 0, "fret": 0}
        columns |= {name: looked_up(written, name, ids, value) for name, value in usual.items()}
    return {name: np.rint(column * 1.0).astype(int) for name, column in columns.items()}


def splices(old: Table | None, new: Table) -> list[dict[str, Any]]:
    """How to make one table of the other: replace `count` rows `at` a place by some `columns`.

    A count of None stands for the whole table.
    """

    def splice(at: int, count: int | None, stop: int) -> dict[str, Any]:
        return {
            "at": at,
            "count": count,
            "columns": {n: c[at:stop].tolist() for n, c in new.items()},
        }

    if old is None or old.keys() != new.keys():
        return [splice(0, None, len(new["id"]))]
    before, after = (np.column_stack(list(table.values())) for table in (old, new))
    if len(before) == len(after):
        rows = np.flatnonzero((before != after).any(1))
        groups = np.split(rows, np.flatnonzero(np.diff(rows) > _GAP) + 1) if len(rows) else []
        return [splice(int(g[0]), int(g[-1] - g[0]) + 1, int(g[-1]) + 1) for g in groups]
    size = min(len(before), len(after))
    head = int(np.append((before[:size] != after[:size]).any(1), True).argmax())
    ends = (before[::-1][: size - head] != after[::-1][: size - head]).any(1)
    tail = int(np.append(ends, True).argmax())
    return [splice(head, len(before) - head - tail, len(after) - tail)]
