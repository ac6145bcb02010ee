"""From a performance to a piano score."""

from collections.abc import Iterator, Set
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hands2midi.arrays import Ints
from hands2midi.engraving.formats import SCORE_SUFFIXES, score_files, text_warnings
from hands2midi.listening.harmony import QUALITIES, ROOTS, chords_of_notes
from hands2midi.media.files import Outputs, output_paths, write_all
from hands2midi.midi import smf
from hands2midi.midi.keyboard_part import TrackChoice
from hands2midi.midi.layouts import Layout
from hands2midi.midi.parts import signatures, sustain_s
from hands2midi.midi.performance import MIDI_SUFFIXES
from hands2midi.notation.assembly import LOWEST_WRITTEN, PIANO, Draft, assemble, draft
from hands2midi.notation.finger_marks import unforeseeable
from hands2midi.notation.keys import Key, named
from hands2midi.notation.model import Mark, Score
from hands2midi.notation.options import Notation, counting
from hands2midi.notes import LEFT, RIGHT, Notes
from hands2midi.results import Result, counted
from hands2midi.rhythm.counting import count
from hands2midi.rhythm.meter import QUARTER, VALUE_NAMES, dotted
from hands2midi.rhythm.timing import Timing
from hands2midi.sources import NotesSource, Side, Source


@dataclass(frozen=True, slots=True, kw_only=True)
class Engraving(Result):
    """The notes that were written, and how they were read. `bpm` counts the tempo mark's beat."""

    notes: Notes
    meter: str
    key: str
    bpm: int
    bars: int
    # The number of the bar that each note starts in.
    bar: Ints


def score(
    notes: NotesSource,
    *,
    outputs: Outputs = (),
    track: TrackChoice = None,
    hand: Side | None = None,
    layout: str = "tracks",
    notation: Notation | None = None,
) -> Engraving:
    """Write a performance as a piano score, in the format of each output's extension.

    `layout` is that of the quantised MIDI, as in `split`.
    """
    notation, placing = notation or Notation(), Layout.named(layout)
    source = Source.read(notes, track=track).played_by(hand)
    paths = output_paths(outputs, (*SCORE_SUFFIXES, *MIDI_SUFFIXES), inputs=source.inputs)
    source = source.with_hands()
    written, timing = piano_score(source, notation)
    files = score_files(written, notation, (path.suffix.lower() for path in paths), layout=placing)
    write_all({path: files[path.suffix.lower()] for path in paths})
    return Engraving(
        notes=source.notes,
        meter=str(timing.meter),
        key=str(written.bars[0].key),
        bpm=written.bpm,
        bars=len(written.bars),
        bar=_bar_numbers(written, timing),
        warnings=(*source.warnings, *too_low(source), *text_warnings(written, files)),
        remarks=(*source.remarks, *describe(written, timing, notation)),
        written=tuple(paths),
    )


def _bar_numbers(written: Score, timing: Timing) -> Ints:
    starts = np.array([bar.start for bar in written.bars])
    return np.asarray(written.number(0) + starts.searchsorted(timing.onset, side="right") - 1)


def drafted(source: Source, notation: Notation) -> Draft:
    """Count and spell the notes."""
    performance = source.performance
    grid = (performance, source.rows) if performance else None
    timing = count(source.notes, counting(notation), grid)
    keys = {} if notation.key is None else {0: Key.parse(notation.key)}
    if performance and timing.source == "file" and not keys:
        scale = QUARTER / performance.file.ticks_per_beat
        stated = signatures(performance.file, smf.KEY)
        # Sequencers write C major unless told otherwise.
        if any(fifths for fifths, _ in stated.values()):
            keys = {round(tick * scale): Key(n, bool(minor)) for tick, (n, minor) in stated.items()}
    notes = source.notes
    shown = unforeseeable(notes) if notation.fingers == "editor" else notation.fingers == "all"
    pitch = notes.pitch + 12 * (notes.pitch < LOWEST_WRITTEN)
    made = draft(notes.with_columns(pitch=pitch, finger=notes.finger * shown), timing, keys)
    made.symbols = list(_symbols(made)) if notation.chords else []
    return made


def _symbols(made: Draft) -> Iterator[Mark]:
    """Chords change on beats, and their roots are spelled for the key."""
    notes, timing = made.notes, made.timing
    beat = (timing.onset - timing.bar_lines[0]) // timing.meter.beat
    for chord in chords_of_notes(notes, notes.onset[np.unique(beat, return_index=True)[1]]):
        if chord.quality:
            row = min(int(notes.onset.searchsorted(chord.start_s - 0.001)), len(notes) - 1)
            key = made.keys[timing.bar_of(timing.onset[row : row + 1])[0]]
            flattest = min(max(key.fifths - 4, -8), 1)
            letter, alter = named((7 * ROOTS.index(chord.root) - flattest) % 12 + flattest)
            symbol = letter + ("", "#", "b")[alter] + QUALITIES[chord.quality][0]
            yield Mark(int(timing.onset[row]), "chord", symbol)


def too_low(source: Source) -> list[str]:
    """Warn of notes below the lowest octave that has a name."""
    low = int((source.notes.pitch < LOWEST_WRITTEN).sum())
    return (
        [f"{source.name}: wrote {counted(low, 'note')} below C 0 an octave higher."] if low else []
    )


def titled(notation: Notation, path: Path | None) -> Notation:
    """Without a title, a score is named after its file."""
    if notation.title is not None or path is None:
        return notation
    return replace(notation, title=path.stem.removesuffix("-split").replace("_", " "))


def piano_score(
    source: Source, notation: Notation, *, rolled: Set[int] = frozenset()
) -> tuple[Score, Timing]:
    """A staff for each hand, which every note must have. Chords of `rolled` rows are rolled."""
    sketch = drafted(source, notation)
    sketch.rolled = rolled
    if source.performance:
        sketch.pedal_s = sustain_s(source.performance)
    rows = [np.flatnonzero(source.notes.hand == hand) for hand in (RIGHT, LEFT)]
    return assemble(sketch, PIANO, rows, titled(notation, source.path)), sketch.timing


def describe(written: Score, timing: Timing, notation: Notation) -> list[str]:
    """Say how the music was read, and which of that was inferred."""
    value, dots = dotted(written.beat) or (QUARTER, 0)
    keys = [str(bar.key) for bar in written.bars]
    keys = [key for key, before in zip(keys, ["", *keys], strict=False) if key != before]
    first = written.bars[0]
    pickup = f", with a pickup of {first.meter.resized(first.length)}" if first.lead else ""
    others = " and others" if len(keys) > 4 else ""
    beat = f"dotted {VALUE_NAMES[value]}" if dots else VALUE_NAMES[value]
    lines = [
        f"{counted(written.number(len(written.bars) - 1), 'bar')} of {timing.meter}{pickup}, in "
        f"{', then '.join(keys[:4])}{others}, at {written.bpm} {beat} notes a minute."
    ]
    guessed = [
        name for name in ("bpm", "meter", "pickup", "key") if getattr(notation, name) is None
    ]
    how = (
        "follow the MIDI file's own grid"
        if timing.source == "file"
        else "were found in the playing"
    )
    options = ", ".join(f"--{name}" for name in guessed)
    inferred = f" Inferred, and open to correction: {options}." if guessed else ""
    return [*lines, f"The beats {how}.{inferred}"]
