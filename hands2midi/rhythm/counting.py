"""Turn performed time into bars and beats: piece by piece, by the file's grid or else by ear."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.midi.parts import sustain_s
from hands2midi.midi.performance import Performance
from hands2midi.notes import Notes
from hands2midi.rhythm.click_time import count_by_file
from hands2midi.rhythm.file_grid import FileGrid
from hands2midi.rhythm.free_time import count_freely
from hands2midi.rhythm.hints import NEAR_S, Hints, nearest
from hands2midi.rhythm.passage import Passage
from hands2midi.rhythm.timing import Timing

# With no key down and nothing struck for this long, a piece has ended. Fermatas are shorter.
_SILENCE_S, _WAIT_S = 4.0, 8.0
_FEWEST_NOTES = 12


def count(notes: Notes, hints: Hints, source: tuple[Performance, Ints] | None = None) -> Timing:
    """Time notes that are sorted by onset. `source` is their file, and their rows in it."""
    pedal_s = sustain_s(source[0]) if source else np.zeros((0, 2))
    # The rests of a notation program's export are written ones, however long.
    grid = _grid(Passage.of(notes, pedal_s), source, slice(None))
    starts = {
        0,
        *_said_starts(notes.onset, hints),
        *([] if grid and grid.exact else _pauses(notes)),
    }
    pieces = []
    for start, stop in pairwise([*sorted(starts), len(notes)]):
        passage = Passage.of(notes[start:stop], pedal_s)
        own = _within(hints, notes.onset[start], notes.onset[stop - 1], first=not start)
        if len(starts) > 1:
            grid = _grid(passage, source, slice(start, stop))
        by_ear = not grid or own.factors or own.taps_s
        timing = None if by_ear or not grid else count_by_file(passage, grid, own)
        pieces.append(timing or count_freely(passage, own))
    return Timing.joined(pieces)


def _grid(
    passage: Passage, source: tuple[Performance, Ints] | None, rows: slice
) -> FileGrid | None:
    if source is None:
        return None
    return FileGrid.of(source[0], source[1][rows][passage.strokes.order], passage.strokes)


def _pauses(notes: Notes) -> list[int]:
    """The first note after each long silence. A few stray notes are no piece."""
    silence_s = notes.onset[1:] - np.maximum.accumulate(notes.offset)[:-1]
    starts = [0]
    for row in np.flatnonzero((silence_s > _SILENCE_S) & (np.diff(notes.onset) > _WAIT_S)) + 1:
        if min(row - starts[-1], len(notes) - row) >= _FEWEST_NOTES:
            starts.append(int(row))
    return starts


def _said_starts(onset_s: Floats, hints: Hints) -> list[int]:
    named_s = onset_s[nearest(onset_s, list(hints.pieces_s))]
    return [int(row) for row in onset_s.searchsorted(named_s - NEAR_S)]


def _within(hints: Hints, start_s: float, stop_s: float, *, first: bool) -> Hints:
    """The hints for one piece. A pickup is the first piece's alone."""
    low_s, high_s = start_s - NEAR_S, stop_s + NEAR_S
    return replace(
        hints,
        pickup=hints.pickup if first else None,
        bars_s=tuple(at_s for at_s in hints.bars_s if low_s <= at_s <= high_s),
        meters=tuple((at_s, new) for at_s, new in hints.meters if low_s <= at_s <= high_s),
        factors=tuple((at_s, by) for at_s, by in hints.factors if low_s <= at_s <= high_s),
        taps_s=tuple(at_s for at_s in hints.taps_s if low_s <= at_s <= high_s),
    )
