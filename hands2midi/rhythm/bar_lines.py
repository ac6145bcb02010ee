"""How far a bar line of the user's reaches.

A count that has slipped has as a rule found its way back a few bars later, and what follows must
not be moved. But to find its way back, it must write more or less time than was played. So up to
the first place where it does, its rhythm stands, and its bar lines move with the user's.
"""

from dataclasses import replace

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.rhythm.meter import QUARTER
from hands2midi.rhythm.piece import Piece
from hands2midi.rhythm.rebarring import rebarred
from hands2midi.rhythm.vocabulary import Role

# The confidence from which a count is sure of itself.
_SURE = 0.85
# A line among doubtful bars does not move those that have this confidence.
_VERY_SURE = 0.95
# A count may have found its way back where a beat is played longer or shorter than it is written,
# by this share of the user's correction. A sure count must show more, or rubato would pass for it.
_STRAYING = 0.2
_STRAYING_IF_SURE = 0.4
# The price of not moving a note along with the line.
_CARRYING = 1.0
# To leave a later place costs the log-odds that it is right, less this, as one has proved wrong.
_DISTRUST = 1.0


def only_barred_otherwise(piece: Piece, row: int, line: int) -> bool:
    """Whether a new bar line, near a note, moves all later ones and leaves the rhythm alone."""
    if piece.timing.place_of(np.array(line)) % piece.usual_meter(row).beat:
        return False
    if _repeats_last_line(piece, row):
        return True
    return _is_sure(piece, row) and _steady_until(piece, row, line) >= _next_odd_bar(piece, row)


def with_line(piece: Piece, row: int, line: int) -> Piece:
    """The same rhythm with bars from a new line on, up to the next one that the user has given.

    A count by ear stays as it is from its next odd bar or change of meter.
    """
    timing, meter, given = piece.timing, piece.usual_meter(row), piece.next_line(row)
    stops = [] if given is None else [int(timing.onset[given])]
    if timing.source != "file":
        stops += [bar.start for bar in timing.bars if bar.start > line and bar.meter != meter]
    return replace(piece, timing=rebarred(timing, line, meter, min(stops, default=None)))


def expected_places(piece: Piece, row: int, line: int) -> tuple[Ints, Floats]:
    """With a new bar line near a note: where each note should be, and the price of any other."""
    timing = piece.timing
    place, later = timing.place_of(timing.onset), timing.onset > timing.onset[row]
    moved = (place - timing.place_of(np.array(line))) % piece.usual_meter(row).length
    sure = timing.confidence.clip(0.01, 0.99)
    price = (np.log(sure / (1 - sure)) - _DISTRUST).clip(0) * later
    stop = min(_steady_until(piece, row, line), _next_odd_bar(piece, row))
    if not _is_sure(piece, row):
        beyond = timing.bars[piece.bar_of(row) + 2 :]
        stop = min([stop, *(bar.start for bar in beyond if bar.confidence >= _VERY_SURE)])
    carried = later & (timing.onset < stop)
    return np.where(carried, moved, place), np.where(carried, _CARRYING, price)


def _is_sure(piece: Piece, row: int) -> bool:
    """Whether a note stands among sure bars of one meter."""
    bar, meter = piece.bar_of(row), piece.usual_meter(row)
    around = piece.timing.bars[max(bar - 1, 0) : bar + 2]
    return all(each.confidence >= _SURE and each.meter == meter for each in around)


def _repeats_last_line(piece: Piece, row: int) -> bool:
    """Whether the last edit moved an earlier line of a sure count just as far, and fell short."""
    if not piece.edits or piece.edits[-1].kind != "bar":
        return False
    last, unedited = piece.row_of(piece.edits[-1]), piece
    while unedited.earlier:
        unedited = unedited.earlier
    first, now = (each.timing.place_of(each.timing.onset) for each in (unedited, piece))
    just_as_far = first[last] == first[row] == now[row] > 0
    return bool(last < row and just_as_far and _is_sure(unedited, row))


def _next_odd_bar(piece: Piece, row: int) -> int:
    """Where the meter first changes after a note's bar, or else where the piece ends."""
    meter, later = piece.usual_meter(row), piece.timing.bars[piece.bar_of(row) + 1 :]
    return next((bar.start for bar in later if bar.meter != meter), piece.timing.bar_lines[-1])


def _steady_until(piece: Piece, row: int, line: int) -> int:
    """The first tick, from a note on, after which the count may have made up for a wrong line."""
    timing, meter = piece.timing, piece.usual_meter(row)
    assert timing.opinions is not None
    main = timing.opinions["role"] == Role.MAIN
    rows = np.flatnonzero(main & (timing.onset >= timing.onset[row]))
    ticks, first = np.unique(timing.onset[rows], return_index=True)
    time_s, tick_s = piece.notes.onset[rows[first]], piece.quarters_s()[rows[first]] / QUARTER
    lost = np.append(0, np.cumsum(np.diff(time_s) / tick_s[:-1] - np.diff(ticks)))[: len(ticks)]
    a_beat_on = ticks.searchsorted(ticks + meter.beat).clip(0, len(ticks) - 1)
    off = int(timing.place_of(np.array(line))) % meter.length
    correction = min(off, meter.length - off) or meter.length
    allowed = correction * (_STRAYING_IF_SURE if _is_sure(piece, row) else _STRAYING)
    return int(np.append(ticks[np.abs(lost[a_beat_on] - lost) > allowed], timing.bar_lines[-1])[0])
