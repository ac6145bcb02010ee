"""Put a score together from timed notes."""

from collections.abc import Sequence, Set
from dataclasses import dataclass, field, replace

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.notation import expression
from hands2midi.notation.chords import Chord
from hands2midi.notation.clefs import choose_clefs
from hands2midi.notation.keys import Key, find_keys, spell
from hands2midi.notation.measures import fill, mark_accidentals
from hands2midi.notation.model import Bar, Head, Mark, Score, Staff
from hands2midi.notation.options import Notation, counting
from hands2midi.notation.repeats import fold_repeats
from hands2midi.notation.voices import Voicer
from hands2midi.notes import Notes
from hands2midi.rhythm.meter import EIGHTH, QUARTER
from hands2midi.rhythm.timing import Timing, to_ticks

LOWEST_WRITTEN = 12
PIANO = [Staff("Right hand", ("G", "F")), Staff("Left hand", ("F", "G"))]


@dataclass(slots=True)
class Draft:
    """Timed and spelled notes. Callers may add to the heads before the score is assembled."""

    notes: Notes
    timing: Timing
    keys: list[Key]
    heads: list[Head]
    pedal_s: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    symbols: list[Mark] = field(default_factory=list)
    rolled: Set[int] = frozenset()


def draft(notes: Notes, timing: Timing, keys: dict[int, Key]) -> Draft:
    """Spell notes that are sorted by onset. `keys` are those known, by the tick of their start."""
    bar = timing.bar_of(timing.onset)
    if keys:
        ticks = sorted(keys)
        latest = (np.searchsorted(ticks, timing.bar_lines[:-1], side="right") - 1).clip(0)
        by_bar = [keys[ticks[index]] for index in latest]
    else:
        by_bar = find_keys(notes.pitch, bar, len(timing.meters))
    signature = np.array([key.fifths for key in by_bar])[bar]
    line = np.unique(notes.hand, return_inverse=True)[1]
    fifths = spell(
        notes.pitch, (timing.onset - timing.bar_lines[0]) // timing.meter.beat, signature, line
    )
    fifths[notes.pitch == LOWEST_WRITTEN] = 0  # As B sharp, it would fall below octave 0.
    columns = (notes.pitch, fifths, notes.velocity, notes.finger)
    heads = [Head(row, *values) for row, values in enumerate(np.column_stack(columns).tolist())]
    return Draft(notes, timing, by_bar, heads)


def assemble(
    source: Draft,
    staves: list[Staff],
    rows: Sequence[Ints],
    notation: Notation,
    *,
    joined: bool = True,
) -> Score:
    """Write the given rows on each staff: in up to two voices, or in one as tablature."""
    notes, timing, given = source.notes, source.timing, counting(notation)
    damped_s = expression.damped_s(notes, source.pedal_s)
    damped = np.where(
        damped_s > notes.offset,
        to_ticks(damped_s, notes.onset, timing.onset, timing.tick_s),
        timing.release,
    )
    counts = [1 if staff.tuning else 2 for staff in staves]
    voicers = {count: Voicer(notes, timing, damped, voices=count) for count in set(counts)}
    parts = [voicers[count].voices(own) for count, own in zip(counts, rows, strict=True)]
    chords = [chord for part in parts for voice in part for chord in voice]
    for chord in chords:
        chord.rolled |= len(source.rolled & set(chord.rows)) > 1
    bars = _bars(source, chords, given.pickup)
    for part in parts:
        fill(bars, part, source.heads)
    end = bars[-1].start + bars[-1].length
    if notation.repeats:
        bars = fold_repeats(bars)
    for number, staff in enumerate(staves):
        mark_accidentals(bars, number)
        choose_clefs(bars, number, staff.clefs)
    for number, own in enumerate([np.arange(len(notes))] if joined else rows):
        levels = expression.dynamics(notes[own], replace(timing, onset=timing.onset[own]))
        expression.attach([*levels, *source.symbols] if number == 0 else levels, bars, number)
    spans = expression.pedal_spans(notes, timing, source.pedal_s, end)
    expression.attach(expression.pedal_marks(spans, bars), bars, len(staves) - 1)
    beat = given.beat or timing.meter.beat
    bpm = max(round(given.bpm or 60 / (timing.tick_s * beat)), 1)
    staves = [replace(staff, name=_line(staff.name)) for staff in staves]
    return Score(
        staves, bars, bpm, beat, _line(notation.title or ""), _line(notation.composer), joined
    )


def _line(text: str) -> str:
    """Users' text on one line, without the control characters that no format can hold."""
    return " ".join(
        "".join(c if c.isprintable() or c in "\u200c\u200d" else " " for c in text).split()
    )


def _bars(source: Draft, chords: list[Chord], pickup: int | None) -> list[Bar]:
    """The bars from the first note to the end of the last."""
    timing = source.timing
    starts = timing.bar_lines[:-1].tolist()
    bars = [
        Bar(start, meter.length, meter, key)
        for start, meter, key in zip(starts, timing.meters, source.keys, strict=True)
    ]
    last_struck = max(chord.start for chord in chords)
    while bars[-1].start > last_struck:
        bars.pop()
    end = bars[-1].start + bars[-1].length
    # A last chord that merely rings on ends with its bar, or the next if it enters late.
    allowed = end + bars[-1].length if end - last_struck < QUARTER else end
    for chord in chords:
        chord.stop = chord.stop if timing.exact else min(chord.stop, allowed)
    while end < max(chord.stop for chord in chords):
        bars.append(Bar(end, bars[-1].length, bars[-1].meter, bars[-1].key))
        end += bars[-1].length
    first = bars[0]
    silent = min(chord.start for chord in chords) - first.start
    step = min(first.meter.beat, EIGHTH) if silent % 3 == 0 else first.meter.beat
    if len(bars) > 1 and (pickup or (pickup is None and 2 * silent >= first.length)):
        lead = silent // step * step
        first.start, first.length = first.start + lead, first.length - lead
    return bars
