"""Write drawn voices on staves, to the eighth of a tone, with lines for their glissandi."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hands2midi.drawings.pitch_mapping import Event, Voice
from hands2midi.notation.assembly import assemble
from hands2midi.notation.draft import Draft
from hands2midi.notation.keys import Key
from hands2midi.notation.model import Head, Score, Staff
from hands2midi.notation.options import Notation, hints_of
from hands2midi.notation.values import pieces
from hands2midi.notes import Notes
from hands2midi.rhythm.meter import FINEST, SIXTEENTH, Meter
from hands2midi.rhythm.timing import BarReading, Timing

# Without a given tempo, a beat is a second.
_BPM = 60
_MOST_STAVES = 4
_NATURALS = (0, 2, 4, 5, 7, 9, 11)


class _Note(NamedTuple):
    start: int
    stop: int
    midicents: float
    velocity: int
    glides: bool
    staff: int = 0


@dataclass(slots=True)
class _Line:
    """A staff of a voice, and when its last notes start and stop."""

    number: int
    last: tuple[int, int] = (0, 0)
    pitches: list[float] = field(default_factory=list)


def microtonal_score(voices: Sequence[Voice], notation: Notation) -> tuple[Score, int]:
    """Also return how many notes overlap more than the staves can show."""
    given = hints_of(notation)
    meter, grid = given.meter or Meter(4, 4), given.shortest or SIXTEENTH
    tick_s = 60 / (given.bpm or _BPM) / (given.beat or meter.beat)
    staves: list[Staff] = []
    written: list[_Note] = []
    crowded = 0
    for voice in voices:
        lines: list[_Line] = []
        for event in voice.events:
            own = _quantised(event, grid, tick_s, meter)
            span = own[0].start, own[-1].stop
            fitting = [
                n for n in lines if n.last[1] <= span[0] or (n.last == span and len(own) == 1)
            ]
            if not fitting and len(lines) < _MOST_STAVES:
                lines.append(_Line(len(staves) + len(lines)))
                fitting = lines[-1:]
            crowded += not fitting
            line = min(
                fitting or lines, key=lambda n: abs((n.pitches or [0])[-1] - own[0].midicents)
            )
            line.last = span
            line.pitches += event.midicents
            written += [note._replace(staff=line.number) for note in own]
        staves += [
            Staff(
                f"{voice.name} {count}" if len(lines) > 1 else voice.name,
                ("G", "F") if np.mean(line.pitches) >= 5800 else ("F", "G"),
            )
            for count, line in enumerate(lines, start=1)
        ]
    order = sorted(range(len(written)), key=lambda n: written[n].start)
    row_of = np.argsort(order).tolist()
    heads = [_head(row, written[n]) for row, n in enumerate(order)]
    for n, note in enumerate(written):
        if note.glides:
            heads[row_of[n]].glides_to, heads[row_of[n + 1]].glides_from = row_of[n + 1], row_of[n]
    start, stop, _, velocity, _, staff = np.array([written[n] for n in order], int).T
    notes = Notes.of(start * tick_s, stop * tick_s, [h.pitch for h in heads], velocity=velocity)
    bars = [BarReading(line, meter, tick_s) for line in range(0, stop.max(), meter.length)]
    timing = Timing(start, stop + 0.0, bars, "drawing", exact=True)
    rows = [np.flatnonzero(staff == number) for number in range(len(staves))]
    draft = Draft(notes, timing, [Key(0)] * len(bars), heads)
    return assemble(draft, staves, rows, replace(notation, pickup="0"), joined=False), crowded


def _quantised(event: Event, grid: int, tick_s: float, meter: Meter) -> list[_Note]:
    """A note at each corner. The end of a glissando takes the last step of its time."""
    ticks = [round(time_ms / 1000 / tick_s / grid) * grid for time_ms in event.time_ms]
    stop = max(ticks[-1], ticks[0] + grid * (1 + event.glides))
    corners = {min(tick, stop - grid): p for tick, p in zip(ticks, event.midicents, strict=True)}
    corners[ticks[0]] = event.midicents[0]
    # A tie would say that the pitch waits, so a long glissando gets a new note where it has got to.
    starts = [*(tick for a, b in pairwise(corners) for tick in _untied(a, b, meter)), max(corners)]
    pitches = (
        25 * (np.interp(starts, list(corners), list(corners.values())) / 25).round()
    ).tolist()
    notes: list[_Note] = []
    for (start, pitch), (end, goal) in pairwise(
        zip([*starts, stop], [*pitches, pitches[-1]], strict=True)
    ):
        if notes and notes[-1].midicents == pitch == goal:
            start = notes.pop().start
        notes.append(_Note(start, end, pitch, event.velocity, goal != pitch))
    return notes


def _untied(start: int, stop: int, meter: Meter) -> Iterator[int]:
    """The start of each single note value in a stretch."""
    while start < stop:
        yield start
        into = start % meter.length
        end = min(into + stop - start, meter.length)
        start += (
            end - into
            if into % FINEST or end % FINEST
            else pieces(into, end, tuple(meter.levels), rest=False)[0]
        )


def _head(row: int, note: _Note) -> Head:
    """A quarter tone belongs to the natural beside it."""
    below, cents = divmod(round(note.midicents), 100)
    up = cents > 50 or (cents == 50 and below % 12 not in _NATURALS)
    pitch = below + up
    return Head(row, pitch, (7 * pitch + 3) % 12 - 3, note.velocity, cents=cents - 100 * up)
