"""Read part of a piece again, and put it between the bars that stay as they are."""

from collections.abc import Iterator, Set
from dataclasses import dataclass, replace

import numpy as np

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.notes import Notes
from hands2midi.rhythm.demands import Demands
from hands2midi.rhythm.free_time import count_freely
from hands2midi.rhythm.passage import Passage
from hands2midi.rhythm.rebarring import between
from hands2midi.rhythm.timing import Timing
from hands2midi.rhythm.vocabulary import Role

# Notes that the model hears on either side of what is read again.
_CONTEXT = 100
# A mended count is followed so many notes at a time, until it meets the old one.
_STRETCH = 400
# It has met it where so many notes in a row keep their places.
_AGREEING = 24


@dataclass(frozen=True, slots=True, kw_only=True)
class Request:
    """What to read again. Here notes are named by their rows, also in the `demands`.

    The reading starts at the bar line `start`. It ends at the note `stop`, which starts a bar, or
    else with the piece. If it is `mending`, it ends sooner: at the first bar after the note
    `edited` from which it agrees with the old reading.
    """

    start: int
    edited: int
    stop: int | None
    demands: Demands
    mending: bool


@dataclass(frozen=True, slots=True)
class _Stretch:
    """Some `rows` as they have been read again, up to the tick `end` of the old timing."""

    rows: Ints
    timing: Timing
    merit: float
    end: int


def reread(old: Timing, notes: Notes, pedal_s: Floats, request: Request) -> tuple[Timing, float]:
    """The new timing of a piece, and the merit of the first stretch that was read."""
    stretches = list(_stretches(old, notes, pedal_s, request))
    parts = [(stretch.rows, stretch.timing) for stretch in stretches]
    if len(before := np.flatnonzero(old.onset < request.start)):
        parts.insert(0, (before, _part(old, before, old.bar_lines[0], request.start)))
    rest = np.setdiff1d(np.arange(len(notes)), np.concatenate([rows for rows, _ in parts]))
    if len(rest):
        parts.append((rest, _part(old, rest, stretches[-1].end, old.bar_lines[-1])))
    joined = Timing.joined([part for _, part in parts], as_pieces=False)
    order = np.argsort(np.concatenate([rows for rows, _ in parts]))
    return replace(joined[order].trimmed(), rivals=old.rivals), stretches[0].merit


def _stretches(old: Timing, notes: Notes, pedal_s: Floats, request: Request) -> Iterator[_Stretch]:
    """Read on until the request is met. Each stretch hangs on its first note, the `anchor`."""
    end = int(old.bar_lines[-1] if request.stop is None else old.onset[request.stop])
    unread = (old.onset >= request.start) & (old.onset < end)
    anchor = int(np.append(np.flatnonzero(unread & _is_main(old)), request.edited)[0])
    demands, opens = request.demands, not (old.onset < request.start).any()
    if not opens:
        # The first note keeps its place, and so ties the new bars to the old.
        place = int(old.place_of(old.onset)[anchor])
        demands = replace(demands, fixed={anchor: place} | demands.fixed)
    while True:
        first, final = np.flatnonzero(unread)[[0, -1]]
        after = max(anchor, request.edited)
        last = min(final, after + _STRETCH) if request.mending else final
        rows = np.arange(max(first - _CONTEXT, 0), min(last + _CONTEXT + 1, len(notes)))
        new, merit = _read(notes, pedal_s, rows, demands, since=first)

        lines = _lines(new, rows, after, last)
        met = _first_agreeing(old[rows], new, lines - rows[0]) if request.mending else None
        goes_on = met is None and last < final
        line = request.stop
        if met is not None:
            line, end = int(rows[met]), int(old.onset[rows[met]])
        elif goes_on:
            line = int(lines[-1]) if len(lines) else None
        start = int(new.bar_lines[0 if opens else new.bar_of(new.onset[anchor - rows[0]])])
        stop = new.bar_lines[-1] if line is None else new.onset[line - rows[0]]
        own = rows[unread[rows] & (new.onset < stop if goes_on else old.onset[rows] < end)]
        yield _Stretch(own, _part(new, own - rows[0], start, stop), merit, end)
        unread[own] = False
        if not goes_on or not unread.any():
            return
        anchor, opens = int(np.flatnonzero(unread)[0]) if line is None else line, False
        demands = with_downbeats(demands, {anchor})


def with_downbeats(demands: Demands, rows: Set[int]) -> Demands:
    fixed = demands.fixed | dict.fromkeys(rows, 0)
    return replace(demands, fixed=fixed, downbeats=(*demands.downbeats, *sorted(rows)))


def _is_main(timing: Timing) -> Bools:
    assert timing.opinions is not None
    return np.asarray(timing.opinions["role"] == Role.MAIN)


def _part(timing: Timing, rows: Ints, start: int, stop: int) -> Timing:
    """Some notes, in the bars from one tick to another."""
    part = timing[rows]
    bars = between(timing, start, stop) or [replace(timing.bars[-1], start=start)]
    return replace(part, onset=part.onset.clip(start, max(stop, start)), bars=bars)


def _read(
    notes: Notes, pedal_s: Floats, rows: Ints, demands: Demands, *, since: int
) -> tuple[Timing, float]:
    """Read some rows. Those before `since` are only heard, and nothing is demanded of them."""
    passage = Passage.of(notes[rows], pedal_s)
    strokes = dict(zip(rows.tolist(), passage.strokes.of_note[passage.rows].tolist(), strict=True))
    strokes = {row: stroke for row, stroke in strokes.items() if row >= since}
    leads = rows[passage.strokes.order[passage.strokes.first]]
    by_stroke = replace(
        demands,
        beat_s=None if demands.beat_s is None else demands.beat_s[leads],
        expected=demands.expected and (demands.expected[0][leads], demands.expected[1][leads]),
        fixed={strokes[row]: place for row, place in demands.fixed.items() if row in strokes},
        downbeats=tuple(strokes[row] for row in demands.downbeats if row in strokes),
        on_beats=tuple(strokes[row] for row in demands.on_beats if row in strokes),
    )
    timing, merit = count_freely(passage, by_stroke)
    assert timing.opinions is not None
    for row in demands.fixed.keys() & strokes.keys():
        # A note whose place is fixed is no ornament.
        chord = [n - rows[0] for n, stroke in strokes.items() if stroke == strokes[row]]
        timing.onset[row - rows[0]] = timing.onset[chord][_is_main(timing)[chord].argmax()]
        timing.opinions["role"][row - rows[0]] = Role.MAIN
    return timing, merit


def _lines(new: Timing, rows: Ints, after: int, last: int) -> Ints:
    """The notes that start a bar, later than one note and up to another."""
    later = (new.onset > new.onset[after - rows[0]]) & (rows > after) & (rows <= last)
    return np.asarray(rows[later & _is_main(new) & (new.place_of(new.onset) == 0)])


def _first_agreeing(old: Timing, new: Timing, lines: Ints) -> int | None:
    agrees = old.place_of(old.onset) == new.place_of(new.onset)
    excused = agrees | ~(_is_main(old) & _is_main(new))
    return next((n for n in lines.tolist() if agrees[n] and excused[n:][:_AGREEING].all()), None)
