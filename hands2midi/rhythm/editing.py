"""What each edit of time makes of a piece.

An edit changes nothing before its bar. A bar line belongs to the bars on both sides of it.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from hands2midi.music_model.strokes import CHORD_S, Strokes
from hands2midi.rhythm.bar_lines import expected_places, only_barred_otherwise, with_line
from hands2midi.rhythm.demands import Demands
from hands2midi.rhythm.hints import MOST_SCALED, NEAR_S, TimeEdit
from hands2midi.rhythm.meter import QUARTER, Meter
from hands2midi.rhythm.piece import Piece
from hands2midi.rhythm.rebarring import opens_with_upbeat, rebarred, scaled, with_tuplet
from hands2midi.rhythm.rereading import Request, reread, with_downbeats
from hands2midi.rhythm.taps import runs_of, tapped_beat_s, tapped_strokes
from hands2midi.rhythm.timing import Timing

# The lengths, in beats, that a note may have when the user calls the rest of its time a wait.
_BEFORE_A_WAIT = (0.25, 0.5, 1, 1.5, 2, 3, 4)
# Each length or meter that is tried costs a pass of the model.
_MOST_LENGTHS = 4
_MOST_METERS = 3
# Fewer bars than this in one meter are odd bars.
_FEWEST_BARS = 3
# Two bars of one of these make a bar of another, so a change among them leaves the values alone.
_KIN = ({"2/4", "4/4", "2/2", "4/2"}, {"3/8", "6/8", "12/8"}, {"3/4", "6/4"})


def edited(piece: Piece, edit: TimeEdit) -> Piece:
    row = piece.row_of(edit)
    if _undoes_values(piece, edit, row):
        return _never_made(piece, len(piece.edits) - 1)
    if (overruled := _overruled_line(piece, edit, row)) is not None:
        return edited(_never_made(piece, overruled), edit)
    if (changed := _CHANGES[edit.kind](piece, row, edit)) is None:
        return piece
    return replace(changed, edits=(*piece.edits, edit), earlier=piece)


def finished(piece: Piece) -> tuple[Timing, list[TimeEdit]]:
    """Tuplets are made last, so that no later reading undoes them. Also those that cannot be."""
    timing, impossible = piece.timing, []
    for edit in (edit for edit in piece.edits if edit.kind == "tuplet"):
        if made := with_tuplet(timing, piece.notes, piece.row_of(edit), edit.value):
            timing = made
        else:
            impossible.append(edit)
    return timing, impossible


def with_pickup(piece: Piece, pickup: int) -> Piece:
    timing, first = piece.timing, int(piece.timing.onset.argmin())
    if only_barred_otherwise(piece, first, line := int(timing.onset[first]) + pickup):
        return with_line(piece, first, line)
    downbeats = np.flatnonzero(timing.onset == line)[-1:].tolist()
    request = _mending(piece, max(downbeats, default=0), timing.bar_lines[0], set(downbeats))
    fixed = request.demands.fixed | {first: -pickup % piece.usual_meter(0).length}
    demands = replace(request.demands, fixed=fixed, expected=expected_places(piece, first, line))
    return _reread(piece, replace(request, demands=demands))


def _never_made(piece: Piece, number: int) -> Piece:
    """The piece as it would be without one of its edits."""
    edits = piece.edits
    while piece.earlier and len(piece.edits) > number:
        piece = piece.earlier
    for edit in (*edits[len(piece.edits) : number], *edits[number + 1 :]):
        piece = edited(piece, edit)
    return piece


def _undoes_values(piece: Piece, edit: TimeEdit, row: int) -> bool:
    """Whether the last edit was the opposite change of values, in the same bar."""
    if not piece.edits or not edit.kind == (last := piece.edits[-1]).kind == "values":
        return False
    return bool(
        piece.bar_of(row) == piece.bar_of(piece.row_of(last)) and last.value * edit.value == 1
    )


def _overruled_line(piece: Piece, edit: TimeEdit, row: int) -> int | None:
    """The number of an earlier `bar` edit that is less than a bar from this one."""
    onset, length = piece.timing.onset, piece.usual_meter(row).length
    for number, earlier in enumerate(piece.edits):
        apart = abs(onset[piece.row_of(earlier)] - onset[row])
        if edit.kind == earlier.kind == "bar" and apart < length:
            return number
    return None


def _mending(piece: Piece, row: int, start: int, downbeats: set[int]) -> Request:
    """Count again around a note, in the meters and at the tempo that are there."""
    hints, bars = piece.hints, piece.timing.bars[piece.bar_of(row) :]
    counts = Counter(bar.meter for bar in bars).most_common(_MOST_METERS)
    meters = tuple(meter for meter, count in counts if count >= _FEWEST_BARS)
    given = piece.given_meter(row)
    demands = Demands(
        meters=(given,) if given else meters or (piece.timing.meter,),
        beat_s=piece.quarters_s(),
        beat=QUARTER,
        whole_bars=given is not None,
        shortest=hints.shortest,
        swing=bars[0].swung,
    )
    demands = with_downbeats(demands, {*downbeats, *piece.given_lines()})
    stop = piece.next_line(row)
    return Request(start=int(start), edited=row, stop=stop, demands=demands, mending=True)


def _anew(piece: Piece, request: Request, demands: Demands) -> Piece:
    """Read in another meter or at another tempo, up to the next meter that the user has given."""
    stop = piece.next_line(request.edited, ("meter",))
    changed = replace(demands, swing=piece.hints.swing)
    return _reread(piece, replace(request, stop=stop, demands=changed, mending=False))


def _reread(piece: Piece, request: Request) -> Piece:
    return replace(piece, timing=reread(piece.timing, piece.notes, piece.pedal_s, request)[0])


def _line_before(piece: Piece, row: int) -> int:
    """The start of the bar that a new bar line at this note would end."""
    timing, tick = piece.timing, piece.timing.onset[row]
    line = timing.bar_lines[timing.bar_of(tick - piece.usual_meter(row).length // 2)]
    given = [timing.onset[n] for n in piece.given_lines() if timing.onset[n] < tick]
    return int(max([line, *given]))


def _bar(piece: Piece, row: int, _: TimeEdit) -> Piece:
    timing, line = piece.timing, int(piece.timing.onset[row])
    if timing.source == "file" or only_barred_otherwise(piece, row, line):
        return with_line(piece, row, line)
    request = _mending(piece, row, _line_before(piece, row), {row})
    demands = replace(request.demands, expected=expected_places(piece, row, line))
    return _reread(piece, replace(request, demands=demands))


def _meter(piece: Piece, row: int, edit: TimeEdit) -> Piece:
    """A new meter starts a bar, unless it opens the piece."""
    timing, hints = piece.timing, piece.hints
    opens = piece.played_s[row] <= piece.played_s[0] + NEAR_S
    on_line = timing.onset[row] in timing.bar_lines
    meters = {str(bar.meter) for bar in timing.bars[piece.bar_of(row) :]} | {str(edit.value)}
    if timing.source == "file" or ((opens or on_line) and any(meters <= kin for kin in _KIN)):
        return replace(piece, timing=_in_bars_of(piece, row, edit.value, opens=opens))
    start = timing.onset[row] if on_line else _line_before(piece, row)
    request = _mending(piece, row, start, set() if opens else {row})
    # The tempo is found anew, unless the user has chosen it or the values.
    beat = hints.beat or edit.value.beat
    beat_s = tapped_beat_s(piece.played_s, runs_of(piece.tappings()))
    beat_s[np.isnan(beat_s)] = 60 / hints.bpm if hints.bpm else np.nan
    beat_s = np.where(piece.factors() == 1, beat_s, piece.quarters_s() * beat / QUARTER)
    tempo = None if np.isnan(beat_s).all() else beat_s
    demands = replace(request.demands, meters=(edit.value,), beat_s=tempo, beat=beat)
    return _anew(piece, request, replace(demands, whole_bars=True))


def _in_bars_of(piece: Piece, row: int, meter: Meter, *, opens: bool) -> Timing:
    """The same values in other bars, which still start where the user has said."""
    timing, stop = piece.timing, piece.next_line(row, ("meter",))
    tick, end = int(timing.onset[row]), None if stop is None else int(timing.onset[stop])
    if opens:
        # Count back from the first bar that is no upbeat.
        line = int(timing.bar_lines[int(opens_with_upbeat(timing))])
        tick = line + (tick - line) // meter.length * meter.length
    lines = [int(timing.onset[n]) for n in piece.given_lines() if row < n < (stop or np.inf)]
    for line in (tick, *lines):
        timing = rebarred(timing, line, meter, end)
    return timing


def _taps(piece: Piece, _: int, edit: TimeEdit) -> Piece | None:
    tapped = np.flatnonzero(~np.isnan(tapped_beat_s(piece.played_s, runs_of([edit.value]))))
    if not len(tapped):
        return None
    row, factors = int(tapped[0]), piece.factors()
    runs, given = runs_of([*piece.tappings(), edit.value]), piece.given_meter(row)
    strokes = Strokes.of(piece.notes.with_columns(onset=piece.played_s))
    on_beats = strokes.order[strokes.first[tapped_strokes(strokes.time_s, runs)]]
    request = _mending(piece, row, piece.timing.bar_lines[piece.bar_of(row)], set())
    demands = replace(
        request.demands,
        meters=(given,) if given else (),
        beat_s=tapped_beat_s(piece.played_s, runs) / factors,
        beat=piece.hints.beat,
        on_beats=tuple(on_beats[factors[on_beats] >= 1].tolist()),
    )
    return _anew(piece, request, demands)


def _values(piece: Piece, row: int, edit: TimeEdit) -> Piece | None:
    factors = piece.factors()[row:] * edit.value
    if factors.max() > MOST_SCALED or factors.min() < 1 / MOST_SCALED:
        return None
    keep_meter = piece.given_meter(row) is not None
    timing = scaled(piece.timing, piece.bar_of(row), Fraction(edit.value), keep_meter=keep_meter)
    return replace(piece, timing=timing)


def _wait(piece: Piece, row: int, edit: TimeEdit) -> Piece:
    """Take time out after a note: down to the value given, or else to the one that reads best."""
    notes, timing = piece.notes, piece.timing
    after = int(notes.onset.searchsorted(notes.onset[row] + 2 * CHORD_S))
    if after == len(notes):
        return piece
    tick_s, beat = piece.quarters_s()[row] / QUARTER, piece.usual_meter(row).beat
    played = (notes.onset[after] - notes.onset[row]) / tick_s
    counted = min(timing.onset[after] - timing.onset[row], played)
    # A wait that was not counted is best left as it is.
    most = counted if counted < 0.7 * played else 0.95 * counted
    lengths = [beats * beat for beats in _BEFORE_A_WAIT if beats * beat <= most]
    request = _mending(piece, row, timing.bar_lines[piece.bar_of(row)], set())
    tries = []
    for ticks in [edit.value] if edit.value else lengths[-_MOST_LENGTHS:]:
        shorter = piece.without(notes.onset[row], notes.onset[after], ticks * tick_s)
        tries.append((shorter, *reread(timing, shorter.notes, shorter.pedal_s, request)))
    best, timing, _ = max(tries, key=lambda each: each[2], default=(piece, timing, 0.0))
    return replace(best, timing=timing)


def _tuplet(piece: Piece, *_: object) -> Piece:
    """See `finished`."""
    return piece


_CHANGES: dict[str, Callable[[Piece, int, TimeEdit], Piece | None]] = {
    "bar": _bar,
    "meter": _meter,
    "taps": _taps,
    "values": _values,
    "wait": _wait,
    "tuplet": _tuplet,
}
