"""Play a printed score as a notation program would: repeats written out, at the marked tempo."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hands2midi.editions.directions import VELOCITIES
from hands2midi.editions.edition import Edition
from hands2midi.editions.printed import PrintedNote
from hands2midi.editions.repeats import playing_order
from hands2midi.midi import smf
from hands2midi.midi.performance import SUSTAIN, Performance, seconds
from hands2midi.midi.smf import Event, Smf
from hands2midi.notes import LEFT, Notes, check_limits
from hands2midi.rhythm.meter import QUARTER

GRACE = QUARTER // 8
_PEDAL = {"start": (127,), "change": (0, 127), "stop": (0,)}


@dataclass(slots=True)
class Stroke:
    """A key going down for the printed `head`, and staying down through its ties."""

    head: PrintedNote
    bar: int
    start: int
    stop: int


@dataclass(frozen=True, slots=True)
class Played:
    """An edition, and a stroke for each row of the performance's notes."""

    edition: Edition
    strokes: list[Stroke]
    performance: Performance


def play(edition: Edition, name: str) -> Played:
    order = playing_order(edition.bars)
    sizes = [len(edition.heads_in(bar)) for bar in range(len(edition.bars))]
    check_limits(name, notes=sum(sizes[bar] + 1 for bar in order))
    starts = np.cumsum([0.0, *(edition.bars[bar].length for bar in order)])
    check_limits(name, duration_s=starts[-1] / QUARTER / 40)  # At a tempo beyond any player.
    placed = list(zip(order, starts.astype(int).tolist(), strict=False))
    strokes = sorted(_strokes(edition, placed), key=lambda s: (s.start, s.head.pitch))
    ticks = np.array([(stroke.start, stroke.stop) for stroke in strokes], int).reshape(-1, 2).T
    conductor = sorted(_conducting(edition, placed), key=lambda event: event.tick)
    onset, offset = seconds(Smf(QUARTER, [conductor], 0), ticks).round(4)
    check_limits(name, duration_s=offset.max(initial=0))
    notes = Notes.of(
        onset,
        offset,
        [stroke.head.pitch or 0 for stroke in strokes],
        velocity=_velocities(edition, placed, ticks[0].tolist()),
        hand=[edition.hands[stroke.head] for stroke in strokes],
        finger=[stroke.head.finger if edition.is_keyboard else 0 for stroke in strokes],
    )
    return Played(edition, strokes, _performance(notes, strokes, conductor, edition.remarks))


def _strokes(edition: Edition, placed: list[tuple[int, int]]) -> list[Stroke]:
    strokes: list[Stroke] = []
    latest: dict[int | None, list[Stroke]] = {}
    for bar, line in placed:
        # A tie may pass through an invisible note, to get from one voice to another.
        heads = [n for part in edition.parts for n in part.bars[bar].notes if n.pitch is not None]
        for head in sorted(heads, key=lambda note: (note.start, -note.grace)):
            start = max(line + head.start - GRACE * head.grace, 0)
            stop = start + (GRACE if head.grace else max(head.length, 1))
            recent = latest.setdefault(head.pitch, [])
            held = [s for s in recent[-3:] if s.start < start <= s.stop + 2 * GRACE]
            if head.tied_from and held:
                tied = min(held, key=lambda stroke: abs(stroke.stop - start))
                tied.stop = max(tied.stop, stop)
            elif head in edition.hands:
                strokes.append(Stroke(head, bar, start, stop))
                recent.append(strokes[-1])
    _make_room_at_the_start(strokes)
    return strokes


def _make_room_at_the_start(strokes: list[Stroke]) -> None:
    """Grace notes before the very first beat take their time from it."""
    first = [stroke for stroke in strokes if stroke.start == 0]
    if count := max((stroke.head.grace for stroke in first), default=0):
        lines = {stroke.head.line for stroke in first if stroke.head.grace}
        for stroke in (stroke for stroke in first if stroke.head.line in lines):
            stroke.start = GRACE // 2 * (count - stroke.head.grace)
            brief = stroke.start + GRACE // 2
            stroke.stop = brief if stroke.head.grace else max(stroke.stop, brief)


def _conducting(edition: Edition, placed: list[tuple[int, int]]) -> Iterator[Event]:
    """Signatures, tempo marks and the pedal."""
    before: list[bytes] = []
    for index, line in placed:
        bar = edition.bars[index]
        meter = bar.meter.resized(bar.length) if bar.length % (QUARTER // 16) == 0 else bar.meter
        fifths = bar.key.fifths + 7 * bar.transposition
        fifths = (fifths + 5) % 12 - 5 if bar.transposition % 12 else bar.key.fifths
        signatures = [
            smf.METER + bytes([min(meter.count, 255), meter.unit.bit_length() - 1, 24, 8]),
            smf.KEY + struct.pack("bB", fifths, bar.key.minor),
        ]
        yield from (Event(line, data) for data in signatures if data not in before)
        before = signatures
        for mark in (mark for part in edition.parts for mark in part.bars[index].directions):
            if mark.kind == "tempo":
                yield smf.tempo_event(line + mark.tick, round(60e6 / float(mark.value)))
            elif mark.kind == "pedal":
                for value in _PEDAL[mark.value]:
                    yield Event(line + mark.tick, bytes([smf.CONTROL, SUSTAIN, value]))


def _velocities(edition: Edition, placed: list[tuple[int, int]], ticks: list[int]) -> list[int]:
    levels = {-1: VELOCITIES["mp"]} | {
        line + mark.tick: VELOCITIES[mark.value]
        for index, line in placed
        for mark in edition.bars[index].directions
        if mark.kind == "dynamic" and mark.value in VELOCITIES
    }
    changes = sorted(levels)
    return [levels[changes[n - 1]] for n in np.searchsorted(changes, ticks, side="right")]


def _performance(
    notes: Notes, strokes: list[Stroke], conductor: list[Event], remarks: tuple[str, ...]
) -> Performance:
    """A track for the left hand, and one for all else."""
    timed: tuple[list[tuple[Event, int]], ...] = ([(event, -1) for event in conductor], [])
    for row, stroke in enumerate(strokes):
        track, pitch = int(notes.hand[row] == LEFT), int(notes.pitch[row])
        strike = bytes([smf.NOTE_ON | track, pitch, int(notes.velocity[row])])
        timed[track].append((Event(stroke.start, strike), row))
        timed[track].append((Event(stroke.stop, bytes([smf.NOTE_OFF | track, pitch, 64])), row))
    tracks = [sorted(t, key=lambda e: (e[0].tick, smf.is_strike(e[0].data))) for t in timed if t]
    owners = {
        (number, index): row
        for number, track in enumerate(tracks)
        for index, (_, row) in enumerate(track)
        if row >= 0
    }
    events = [[event for event, _ in track] for track in tracks]
    file = Smf(QUARTER, events, max(track[-1].tick for track in events))
    return Performance(file, notes, owners, remarks=remarks)
