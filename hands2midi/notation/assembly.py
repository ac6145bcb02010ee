"""Put a score together from a draft."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from hands2midi.arrays import Floats, Ints
from hands2midi.midi.ringing import heard_pedal_s, pedalled_s
from hands2midi.notation import articulation, pedal
from hands2midi.notation.bars import empty_bars
from hands2midi.notation.chords import Chord
from hands2midi.notation.clefs import choose_clefs
from hands2midi.notation.draft import Draft
from hands2midi.notation.dynamics import dynamics
from hands2midi.notation.finger_marks import settle_chord_fingers
from hands2midi.notation.marks import attach, pair_signs
from hands2midi.notation.measures import fill, mark_accidentals
from hands2midi.notation.model import Bar, Score, Staff
from hands2midi.notation.omitting import as_asked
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
    notes, timing, decided = source.notes, source.timing, source.decided
    parts, bars = decide(source, staves, rows, notation)
    assert decided.pacing is not None
    assert decided.loudness is not None
    for part in parts:
        fill(bars, part, source.heads)
    end = bars[-1].start + bars[-1].length
    for number, own in enumerate([] if joined else rows):
        attach(dynamics(notes.velocity[own], timing.onset[own], timing), bars, number)
    attach([*(decided.loudness if joined else ()), *source.symbols, *decided.pacing.words], bars, 0)
    attach(pedal.pedal_marks(notes, timing, _pedal_s(source), end), bars, len(staves) - 1)
    folded_away = 0
    if notation.repeats:
        bars, folded_away = fold_repeats(bars, endings=not staves[-1].tuning)
        for section in _sections(bars):
            pair_signs(section)
    if not notes.string.any():
        settle_chord_fingers(bars)
    for number, staff in enumerate(staves):
        mark_accidentals(bars, number)
        choose_clefs(bars, number, staff.clefs)
    staves = [replace(staff, name=one_line(staff.name)) for staff in staves]
    title, composer = one_line(notation.title or ""), one_line(notation.composer)
    score = Score(staves, bars, _spans(parts), title, composer, joined, folded_away=folded_away)
    return as_asked(score, notation)


def decide(
    source: Draft, staves: list[Staff], rows: Sequence[Ints], notation: Notation
) -> tuple[list[Voices], list[Bar]]:
    """Each staff's chords, and the empty bars. The draft notes down what is `decided`."""
    notes, timing, hints = source.notes, source.timing, hints_of(notation)
    parts = [voices_of(source, own, s, notation) for s, own in zip(staves, rows, strict=True)]
    paced, loudness = source.settled.pacing or pacing(notes, timing, hints), source.settled.loudness
    if loudness is None:
        loudness = list(dynamics(notes.velocity, timing.onset, timing))
    source.decided.pacing, source.decided.loudness = paced, loudness
    bars = empty_bars(source, _chords(parts), paced.tempos, hints.pickup)
    _articulate(parts, source, _pedal_s(source), paced.fermatas)
    return parts, bars


def _chords(parts: list[Voices]) -> list[Chord]:
    return [chord for part in parts for voice in part for chord in voice]


def _pedal_s(source: Draft) -> Floats:
    """The file's own, or else the pedal that a transcriber's long notes show."""
    if len(source.pedal_s) or source.timing.exact or source.notes.string.any():
        return source.pedal_s
    return heard_pedal_s(source.notes)


def _sections(bars: list[Bar]) -> list[list[Bar]]:
    """The runs of bars between repeat signs, over which no slur or line may go."""
    cuts = [n for n in range(1, len(bars)) if bars[n].opens_repeat or bars[n - 1].closes_repeat]
    return [bars[start:stop] for start, stop in pairwise([0, *cuts, len(bars)])]


def _articulate(parts: list[Voices], source: Draft, pedal_s: Floats, fermatas: list[int]) -> None:
    notes, timing = source.notes, source.timing
    damped_s = pedalled_s(notes.offset, pedal_s)
    for voice in (voice for part in parts for voice in part):
        for chord in voice:
            chord.rolled |= len(source.rolled & set(chord.rows)) > 1
        articulation.mark_fermatas(voice, fermatas)
        if not timing.exact:
            articulation.mark_staccato(voice, source, damped_s)
            articulation.mark_accents(voice, source)
    for number, part in enumerate(parts):
        articulation.agree_on_touch(list(part), source)
        # On a fretted instrument a slur would ask for a hammer or a pull.
        if not timing.exact and not notes.string.any():
            articulation.mark_slurs(part.upper, source, only_tunes=number > 0)


def _spans(parts: list[Voices]) -> dict[int, tuple[int, int]]:
    spans: dict[int, tuple[int, int]] = {}
    for chord in _chords(parts):
        unwritten = [*chord.graces, *(chord.figure.rows if chord.figure else ())]
        spans |= dict.fromkeys(unwritten, (chord.start, 0))
        spans |= dict.fromkeys(chord.rows, (chord.start, chord.stop - chord.start))
    return spans


def one_line(text: str) -> str:
    """Users' text on one line, without the control characters that no format can hold."""
    return " ".join(
        "".join(c if c.isprintable() or c in "\u200c\u200d" else " " for c in text).split()
    )
