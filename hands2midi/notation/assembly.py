"""Put a score together from a draft."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.midi.ringing import heard_pedal_s
from hands2midi.notation import articulation, pedal
from hands2midi.notation.bars import empty_bars
from hands2midi.notation.chords import Chord
from hands2midi.notation.clefs import choose_clefs
from hands2midi.notation.draft import Draft
from hands2midi.notation.dynamics import dynamics
from hands2midi.notation.measures import fill, mark_accidentals
from hands2midi.notation.model import Bar, Mark, Score, Staff
from hands2midi.notation.options import Notation, hints_of
from hands2midi.notation.repeats import fold_repeats
from hands2midi.notation.tempo import pacing
from hands2midi.notation.voices import Voices, voices_of

PIANO = [Staff("Right hand", ("G", "F")), Staff("Left hand", ("F", "G"))]


def assemble(
    source: Draft,
    staves: list[Staff],
    rows: Sequence[Ints],
    notation: Notation,
    *,
    joined: bool = True,
) -> Score:
    """Write the given rows on each staff."""
    notes, timing, hints = source.notes, source.timing, hints_of(notation)
    parts = [voices_of(source, own, s, notation) for s, own in zip(staves, rows, strict=True)]
    chords = [chord for part in parts for voice in part for chord in voice]
    paced = pacing(notes, timing, hints)
    bars = empty_bars(source, chords, paced.tempos, hints.pickup)
    pedal_s = source.pedal_s
    if not len(pedal_s) and not timing.exact and not notes.string.any():
        pedal_s = heard_pedal_s(notes)
    _articulate(parts, source, pedal_s, paced.fermatas, slurs=not notation.repeats)
    for part in parts:
        fill(bars, part, source.heads)
    end = bars[-1].start + bars[-1].length
    if notation.repeats:
        bars = fold_repeats(bars)
    for number, staff in enumerate(staves):
        mark_accidentals(bars, number)
        choose_clefs(bars, number, staff.clefs)
    for number, own in enumerate([np.arange(len(notes))] if joined else rows):
        attach(dynamics(notes.velocity[own], timing.onset[own], timing), bars, number)
    attach([*source.symbols, *paced.words], bars, 0)
    spans = pedal.pedal_spans(notes, timing, pedal_s, end)
    attach(pedal.pedal_marks(spans, bars), bars, len(staves) - 1)
    staves = [replace(staff, name=one_line(staff.name)) for staff in staves]
    title, composer = one_line(notation.title or ""), one_line(notation.composer)
    return Score(staves, bars, _spans(chords), title, composer, joined)


def _articulate(
    parts: list[Voices], source: Draft, pedal_s: Floats, fermatas: list[int], *, slurs: bool
) -> None:
    notes, timing = source.notes, source.timing
    damped_s = pedal.damped_s(notes, pedal_s)
    for voice in (voice for part in parts for voice in part):
        for chord in voice:
            chord.rolled |= len(source.rolled & set(chord.rows)) > 1
        articulation.mark_fermatas(voice, fermatas)
        if not timing.exact:
            articulation.mark_staccato(voice, notes, damped_s, timing)
    # On a fretted instrument a slur would ask for a hammer or a pull.
    if slurs and not timing.exact and not notes.string.any():
        articulation.mark_slurs(parts[0].upper, notes, timing)


def _spans(chords: list[Chord]) -> dict[int, tuple[int, int]]:
    spans: dict[int, tuple[int, int]] = {}
    for chord in chords:
        unwritten = [*chord.graces, *(chord.figure.rows if chord.figure else ())]
        spans |= dict.fromkeys(unwritten, (chord.start, 0))
        spans |= dict.fromkeys(chord.rows, (chord.start, chord.stop - chord.start))
    return spans


def attach(marks: Iterable[Mark], bars: list[Bar], staff: int) -> None:
    """Put marks into their bars. A pedal or a hairpin that ends at a bar line ends before it."""
    for mark in marks:
        closing = mark.text == "stop"
        bar = bars[max(bisect_right(bars, mark.tick - closing, key=lambda bar: bar.start) - 1, 0)]
        if mark.tick - closing < bar.start + bar.length:
            bar.measures[staff].marks.append(mark._replace(tick=max(mark.tick, bar.start)))


def one_line(text: str) -> str:
    """Users' text on one line, without the control characters that no format can hold."""
    return " ".join(
        "".join(c if c.isprintable() or c in "\u200c\u200d" else " " for c in text).split()
    )
