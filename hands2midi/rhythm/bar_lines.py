"""How far a bar line of the user's reaches.

A count that has slipped has as a rule found its way back a few bars later, and what follows must
not be moved. One that is sure of itself has the rhythm right, and only bars it otherwise.
"""

from dataclasses import replace

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.rhythm.piece import Piece
from hands2midi.rhythm.rebarring import rebarred

# The confidence from which a count is sure of itself.
_SURE = 0.85
# To leave a later place costs the log-odds that it is right, less this, as one has proved wrong.
_DISTRUST = 1.0
# A second bar line within so many bars says that the first did not reach far enough.
_INSISTING = 12
# Each such line then carries so many more bars along, which costs this much a stroke to refuse.
_CARRIED = 8
_CARRYING = 0.15


def only_barred_otherwise(piece: Piece, row: int, line: int) -> bool:
    """Whether a new bar line falls on a beat, near a note among sure bars of one meter."""
    timing, bar, meter = piece.timing, piece.bar_of(row), piece.usual_meter(row)
    on_beat = timing.place_of(np.array(line)) % meter.beat == 0
    around = timing.bars[max(bar - 1, 0) : bar + 2]
    sure = all(each.confidence >= _SURE and each.meter == meter for each in around)
    return bool(on_beat) and sure


def with_line(piece: Piece, row: int, line: int) -> Piece:
    """The same rhythm with bars from a new line on, up to the next one that the user has given.

    A count by ear stays as it is from its next odd bar or change of meter.
    """
    timing, meter, given = piece.timing, piece.usual_meter(row), piece.next_line(row)
    stops = [] if given is None else [int(timing.onset[given])]
    if timing.source != "file":
        stops += [bar.start for bar in timing.bars if bar.start > line and bar.meter != meter]
    return replace(piece, timing=rebarred(timing, line, meter, min(stops, default=None)))


def expected_places(piece: Piece, row: int) -> tuple[Ints, Floats]:
    """Once a note starts a bar: where each note should be, and the price of any other place."""
    timing, bar = piece.timing, piece.bar_of(row)
    place, later = timing.place_of(timing.onset), timing.onset > timing.onset[row]
    sure = timing.confidence.clip(0.01, 0.99)
    price = (np.log(sure / (1 - sure)) - _DISTRUST).clip(0) * later
    since = [bar - piece.bar_of(given) for given in piece.given_lines(("bar",))]
    reach = _CARRIED * sum(0 <= bars <= _INSISTING for bars in since)
    carried = later & (timing.bar_of(timing.onset) < bar + reach)
    moved = (place - place[row]) % piece.usual_meter(row).length
    return np.where(carried, moved, place), np.where(carried, _CARRYING, price)
