"""The `score` job."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.editions.playing import Played
from hands2midi.engraving.formats import SCORE_SUFFIXES, score_files, text_warnings
from hands2midi.media.files import Outputs, output_paths, write_all
from hands2midi.media.tables import notes_csv
from hands2midi.midi.keyboard_part import TrackChoice
from hands2midi.midi.layouts import Layout, split_midi
from hands2midi.midi.performance import MIDI_SUFFIXES
from hands2midi.notation.options import Notation
from hands2midi.notes import Notes
from hands2midi.results import Result, counted
from hands2midi.sources import NotesSource, Side, Source
from hands2midi.workflows.editions import suggested
from hands2midi.workflows.project.opening import opened
from hands2midi.workflows.score.drafting import edits_of, piano_score
from hands2midi.workflows.score.places import Places


@dataclass(frozen=True, slots=True, kw_only=True)
class Engraving(Result):
    """The notes that were written, and how they were read. `bpm` counts the tempo mark's beat."""

    notes: Notes
    meter: str
    key: str
    bpm: int
    bars: int
    # For each note: the number of the bar that it starts in, and the chance that it is in place.
    bar: Ints
    bar_confidence: Floats | None = None


def score(
    notes: NotesSource,
    *,
    outputs: Outputs = (),
    track: TrackChoice = None,
    hand: Side | None = None,
    layout: str = "tracks",
    from_s: float | None = None,
    to_s: float | None = None,
    transpose: int = 0,
    notation: Notation | None = None,
) -> Engraving:
    """Write a performance as a piano score, in the format of each output's extension.

    `layout` is that of the quantised MIDI, as in `split`. With `from_s` or `to_s`, only the notes
    that are struck between those seconds of the take are written. `transpose` is in semitones.
    """
    notes, notation = opened(notes, notation, track)
    notation, placing = notation or Notation(), Layout.named(layout)
    source, edits = Source.read(notes, track=track).played_by(hand), edits_of(notation)
    inputs = [*source.inputs, *([] if notation.edits is None else [Path(notation.edits)])]
    paths = output_paths(outputs, (*SCORE_SUFFIXES, *MIDI_SUFFIXES, ".csv"), inputs=inputs)
    source = source.transposed(transpose).between(from_s, to_s).with_hands()
    if source.printed and source.is_whole_edition:
        return _as_printed(source.printed, source, paths, notation, placing)
    page = piano_score(source, notation, edits=edits)
    made, places = page.made.draft, Places.of(page.score)
    written = source.notes[page.made.rows].with_columns(hand=made.notes.hand)
    if edits:
        written = written.with_columns(pitch=made.notes.pitch)
    suffixes = {path.suffix.lower() for path in paths}
    files = score_files(page.score, notation, suffixes - {".csv"}, layout=placing)
    if ".csv" in suffixes:
        files[".csv"] = notes_csv(written, places.columns())
    write_all({path: files[path.suffix.lower()] for path in paths})
    return Engraving(
        notes=written,
        meter=str(made.timing.meter),
        key=str(page.score.bars[0].key),
        bpm=page.score.bpm,
        bars=len(page.score.bars),
        bar=places.number,
        bar_confidence=made.timing.confidence,
        warnings=(*source.warnings, *page.warnings, *text_warnings(page.score, suffixes)),
        remarks=(*source.remarks, *page.remarks),
        written=tuple(paths),
    )


def _as_printed(
    printed: Played, source: Source, paths: list[Path], notation: Notation, layout: Layout
) -> Engraving:
    """A whole score that the user has is not read again, but taken as it is written.

    A project may have fingers to add to it.
    """
    marked = suggested(printed, source, notation)
    suffixes = {path.suffix.lower() for path in paths}
    files, warnings = marked.files(suffixes, notation)
    written, strokes = marked.written(notation), [printed.strokes[row] for row in source.rows]
    bars = [written.bars[stroke.bar] for stroke in strokes]
    places = Places(
        bars,
        np.array([written.number(stroke.bar) for stroke in strokes]),
        np.array([s.head.start + (0 if s.bar else bars[0].lead) for s in strokes]),
        np.array([written.spans[row][1] for row in source.rows]),
    )
    files[".csv"] = notes_csv(source.notes, places.columns())
    for suffix in suffixes & {*MIDI_SUFFIXES}:
        files[suffix] = split_midi(
            printed.performance, source.notes.hand[source.rows.argsort()], layout
        )
    write_all({path: files[path.suffix.lower()] for path in paths})
    first = written.bars[0]
    remark = f"Took {counted(len(written.bars), 'bar')} of {first.meter} as they are written."
    return Engraving(
        notes=source.notes,
        meter=str(first.meter),
        key=str(first.key),
        bpm=written.bpm,
        bars=len(written.bars),
        bar=places.number,
        warnings=(*source.warnings, *warnings),
        remarks=(*source.remarks, remark),
        written=tuple(paths),
    )
